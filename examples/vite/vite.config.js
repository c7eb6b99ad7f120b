import lather from "lather-lang/vite";
import { defineConfig } from "vite";

export default defineConfig({ plugins: [lather()] });
