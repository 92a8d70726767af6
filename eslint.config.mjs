import js from "@eslint/js";

export default [
  { ignores: ["assets/leaflet*/", "assets/{basemap,labels,map,play}.js"] },
  js.configs.recommended,
  // The type checker knows the browser's names.
  { languageOptions: { sourceType: "script" }, rules: { "no-undef": "off", eqeqeq: "error" } },
];
