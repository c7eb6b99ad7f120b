import react from "@vitejs/plugin-react";
import lather from "lather-lang/vite";
import { defineConfig } from "vite";

export default defineConfig({ plugins: [lather(), react()] });
