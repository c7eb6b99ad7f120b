import type { Options } from "./index.js";

export interface PluginOptions extends Pick<Options, "maxExpandDepth"> {
  /**
   * Whether `jsx` calls the development runtime, which is told where each element is written. By
   * default it does in Vite outside production, and in esbuild with `jsxDev`.
   */
  development?: boolean;
}
