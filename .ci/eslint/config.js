// ESLint's recommended rules, for scripts that run in a browser beside BokehJS.
import js from "@eslint/js";
import globals from "globals";

export default [js.configs.recommended, { languageOptions: { globals: { ...globals.browser, Bokeh: "readonly" } } }];
