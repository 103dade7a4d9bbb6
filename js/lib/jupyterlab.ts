// What JupyterLab and Notebook 7 offer beyond anywidget's promises. In other hosts, these functions do nothing.
import type { Model } from "./link";

interface Signal {
  connect(slot: () => void): void;
  disconnect(slot: () => void): void;
}

interface Kernel {
  status: string;
  isDisposed: boolean;
  statusChanged?: Signal;
  disposed?: Signal;
}

interface Outputs {
  length: number;
  get(at: number): { toJSON(): { data?: Record<string, unknown> } };
  set(at: number, output: object): void;
}

interface Manager {
  kernel?: Kernel | null;
  context?: { model?: { cells?: Iterable<{ outputs?: Outputs }> } };
}

const managerOf = (model: Model) => model.widget_manager as Manager | undefined;

/** Calls back when the widget's kernel is shut down, dies or restarts. */
export function onKernelGone(model: Model, signal: AbortSignal, callback: () => void): void {
  const kernel = managerOf(model)?.kernel;
  if (!kernel) return;
  const check = () => {
    if (kernel.isDisposed || ["dead", "restarting", "autorestarting"].includes(kernel.status)) callback();
  };
  for (const changed of [kernel.statusChanged, kernel.disposed]) {
    changed?.connect(check);
    signal.addEventListener("abort", () => changed?.disconnect(check));
  }
  model.on("comm_live_update", callback);
  signal.addEventListener("abort", () => model.off("comm_live_update", callback));
}

/** After a reload, the notebook no longer knows which output an update from Python is meant for. */
export function keepStillPictureCurrent(model: Model): void {
  model.on("msg:custom", ({ still }) => {
    if (!still) return;
    const [mark, html] = still;
    for (const { outputs } of managerOf(model)?.context?.model?.cells ?? []) {
      for (let at = 0; outputs && at < outputs.length; at++) {
        const output = outputs.get(at).toJSON();
        const shown = [output.data?.["text/html"] ?? ""].flat().join("");
        if (shown.includes(mark) && shown !== html)
          outputs.set(at, { ...output, data: { ...output.data, "text/html": html } });
      }
    }
  });
}
