// Gets an NGL stage, from nglview or else from the package's own copy, and gives its WebGL context back afterwards.
import type { Link } from "../lib/link";

interface Residue {
  atomOffset: number;
  sstruc: string;
}

export interface Component {
  structure: { eachResidue(visit: (residue: Residue) => void): void; updatePosition(xyz: Float32Array): void };
  reprList: { setParameters(parameters: object): void }[];
  addRepresentation(type: string, parameters: object): unknown;
  removeRepresentation(representation: unknown): void;
  updateRepresentations(what: object): void;
  setPosition(position: number[]): void;
}

export interface Stage {
  loadFile(file: Blob, parameters: object): Promise<Component>;
  removeComponent(component: Component): void;
  setParameters(parameters: object): void;
  makeImage(parameters: object): Promise<Blob>;
  handleResize(): void;
  dispose(): void;
  viewerControls: {
    distance(distance: number): void;
    center(position: number[]): void;
    rotation: { x: number; y: number; z: number; w: number };
    signals: { changed: { add(listener: () => void): void } };
  };
  signals: Record<"componentAdded" | "componentRemoved" | "parametersChanged" | "clicked", { removeAll(): void }>;
  viewer: { container: HTMLElement; renderer?: { domElement: HTMLElement; forceContextLoss(): void } };
}

interface NglView {
  el: HTMLElement;
  stage: Stage;
  displayed: Promise<unknown>;
  trigger(event: string): void;
  remove(): void;
  serialize_camera_orientation(): void;
}

interface Manager {
  get_model(id: string): Promise<unknown>;
  create_view(model: unknown): Promise<NglView>;
}

export type StageMaker = (link: Link, host: HTMLElement) => Promise<Stage>;

const PATIENCE_MS = 4000;

function releasing(link: Link, stage: Stage, more = () => {}): Stage {
  const release = () => {
    stage.dispose();
    stage.viewer.renderer?.forceContextLoss();
    more();
  };
  if (link.signal.aborted) release();
  else link.signal.addEventListener("abort", release);
  return stage;
}

/** This alone goes beyond what anywidget promises, so any failure in it is expected. */
async function fromNglview(link: Link, host: HTMLElement, wanted: () => boolean): Promise<Stage> {
  const [manager, viewer] = [link.model.widget_manager as Manager, link.get("_viewer")];
  if (!viewer) throw new Error("There is no nglview");
  const view = await manager.create_view(await manager.get_model(`${viewer}`.replace("IPY_MODEL_", "")));
  if (!wanted()) throw new Error("nglview came too late");
  // nglview reports every camera move and component to Python, which has no use for them here.
  view.serialize_camera_orientation = () => {};
  host.append(view.el);
  view.trigger("displayed");
  await view.displayed;
  await Promise.resolve();
  for (const name of ["componentAdded", "componentRemoved", "parametersChanged", "clicked"] as const)
    view.stage.signals[name].removeAll();
  return releasing(link, view.stage, () => view.remove());
}

type Viewer = { Stage: new (host: HTMLElement, parameters: object) => Stage };

/** All the widgets of a page share one copy. */
async function ownViewer(link: Link): Promise<Viewer> {
  const page = globalThis as { tptwidgetsViewer?: Promise<Viewer> };
  page.tptwidgetsViewer ??= link
    .fetchViewer()
    .then((script) => import(URL.createObjectURL(new Blob([script], { type: "text/javascript" }))));
  return page.tptwidgetsViewer.catch((error) => {
    page.tptwidgetsViewer = undefined;
    throw error;
  });
}

export const notebookStage: StageMaker = async (link, host) => {
  let wanted = true;
  const silence = new Promise<never>((_, reject) => setTimeout(reject, PATIENCE_MS));
  try {
    const stage = await Promise.race([fromNglview(link, host, () => wanted), silence]);
    host.dataset.viewer = "nglview";
    return stage;
  } catch {
    wanted = false;
    const { Stage } = await ownViewer(link);
    host.replaceChildren();
    host.dataset.viewer = "own";
    return releasing(link, new Stage(host, { tooltip: false }));
  }
};
