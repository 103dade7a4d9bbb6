// The package's own copy of NGL, which Python sends only where nglview doesn't work.
export { Stage } from "ngl";
