// The player shows step k of a scene. It holds no mathematics, and stepping never leaves the browser.
//
// A host may give it `ask(request)`, for what is computed on demand; `emit(event)`, for what changes the problem;
// `openInLab(query)`; and `changed()`, called when the state has. The offline file gives none of them.
import { Card, Sheet } from "./cards.js";
import { h } from "./dom.js";
import { header } from "./header.js";
import { MapPanel } from "./map.js";
import { Panel } from "./panel.js";
import { Toolbar } from "./toolbar.js";

const BASE_TYPE = 14; // pixels, at scale 1
const PACE = { slowest: 800, fastest: 50, whole: 14000 }; // milliseconds a step when playing, and for a whole run
const START = { k: 0, view: "", stage: "", layers: null, zoom: null };
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Player {
  constructor(host = {}) {
    this.host = host;
    this.state = { ...START, theme: "auto", presenting: false };
    this.cells = new Map([["map", (this.map = new MapPanel(this))]]);
    this.header = h("header");
    this.toolbar = new Toolbar(this);
    this.progress = h("progress", { hidden: true, max: 1, "aria-label": "Computing" });
    this.notice = h("p", { class: "qn-notice", role: "status" });
    this.grid = h("div", { class: "qn-cells" });
    this.card = new Card();
    this.below = h("div", { class: "qn-below" });
    const top = h("div", { class: "qn-top" }, this.header, this.toolbar.element, this.toolbar.stages, this.progress, this.notice, this.grid);
    this.root = h("div", { class: "qn-player", "data-qn-player": true }, top, this.card.element, this.below);
    new ResizeObserver(() => this.rearrange()).observe(this.grid);
  }

  /** `goto` is a state to open at, from a link or a lesson. Without it a new problem opens where its scene says. */
  load(scene, goto) {
    const previous = this.scene;
    this.pause();
    this.map.load(scene, goto ? null : previous);
    const k = scene.opensAt ?? 0;
    if (goto) Object.assign(this.state, START, { k }, goto);
    else if (String(previous?.problem) !== String(scene.problem)) Object.assign(this.state, { k, stage: "" });
    else if (this.state.k > 0 && this.state.k === previous.steps) this.state.k = scene.steps;
    this.scene = Object.assign(scene, { loaded: scene.loaded ?? [], asked: new Set() });
    this.set({});
  }

  set(changes) {
    Object.assign(this.state, changes);
    this.state.k = clamp(this.state.k, 0, this.scene.steps);
    this.schedule();
  }

  markStale(message) {
    if (message !== this.stale) [this.stale, this.headed] = [message, null];
    this.schedule();
  }

  view() {
    return this.scene.views.find((view) => view.id === this.state.view) ?? this.scene.views[0];
  }

  layoutsAt(k) {
    return this.view().layouts.filter((layout) => k >= (layout.from ?? 0) && k <= (layout.until ?? Infinity));
  }

  layout() {
    const layouts = this.layoutsAt(this.state.k);
    return layouts.find((layout) => layout.id === this.state.stage) ?? layouts[0];
  }

  /** The layers that the user has on. A stage adds its own. */
  layers() {
    const { layers } = this.scene;
    return new Set(Object.keys(layers).filter((name) => (this.state.layers ? this.state.layers.includes(name) : layers[name].on)));
  }

  look() {
    const { theme } = this.state;
    const colours = this.scene.themes[theme === "auto" ? this.host.pageTheme?.() ?? "light" : theme];
    const layers = new Set([...this.layers(), ...(this.layout().layers ?? [])]);
    return { colours, scale: this.scale ?? 1, layers };
  }

  movable() {
    return Boolean(this.host.emit) && !this.host.fixedStart && !this.stale;
  }

  ask(request) {
    return this.host.ask({ ...request, scene: this.scene.id });
  }

  /** One step on or back; in a stepped view, one stage. Returns whether there was anywhere to go. */
  advance(by) {
    const { k } = this.state;
    const { stepped, still } = this.view();
    if (still) return false;
    const layouts = this.layoutsAt(k);
    const neighbour = stepped && layouts[layouts.indexOf(this.layout()) + by];
    if (neighbour) this.set({ stage: neighbour.id });
    else if (k + by < 0 || k + by > this.scene.steps) return false;
    else this.set({ k: k + by, ...(stepped && { stage: this.layoutsAt(k + by).at(by > 0 ? 0 : -1).id }) });
    return true;
  }

  step(by) {
    this.pause();
    this.advance(by);
  }

  seek(k) {
    this.pause();
    this.set({ k });
  }

  setStage(stage) {
    const layout = this.view().layouts.find(({ id }) => id === stage);
    this.set({ stage, k: clamp(this.state.k, layout.from ?? 0, layout.until ?? Infinity) });
  }

  togglePlay() {
    if (this.timer) return this.pause();
    if (this.state.k === this.scene.steps) this.set({ k: 0 });
    else this.advance(1);
    const pace = this.view().stepped ? 2 * PACE.slowest : clamp(PACE.whole / this.scene.steps, PACE.fastest, PACE.slowest);
    this.timer = setInterval(() => (this.root.isConnected && this.advance(1)) || this.pause(), pace);
    this.toolbar.showPlaying(true);
  }

  pause() {
    if (!this.timer) return;
    this.timer = clearInterval(this.timer);
    this.toolbar.showPlaying(false);
  }

  /** Presenter mode lifts the player out of the page, whose own styles then cannot clip or cover it. */
  togglePresent() {
    const presenting = (this.state.presenting = !this.state.presenting);
    if (presenting) this.home = this.root.parentElement;
    (presenting ? document.body : this.home).append(this.root);
    document.body.classList.toggle("qn-presenting", presenting);
    this.root.toggleAttribute("data-presenting", presenting);
    this.rearrange();
  }

  rearrange() {
    this.arranged = null;
    this.schedule();
  }

  /** Key presses change the state at once; drawing catches up with the latest state, once a frame. */
  schedule() {
    this.dirty = true;
    if (this.drawing || !this.scene) return;
    this.drawing = true;
    requestAnimationFrame(async () => {
      this.dirty = false;
      try {
        if (this.root.isConnected) await this.draw();
      } finally {
        this.drawing = false;
        if (this.dirty) this.schedule();
      }
    });
  }

  missingPart() {
    const { scene } = this;
    const parts = [this.layout().part, ...[...this.layers()].map((name) => scene.layers[name].part)];
    return parts.find((part) => part && !scene.loaded.includes(part));
  }

  /** Fetch a part, showing its progress, for as long as it is wanted. The old picture stays up meanwhile. */
  async fetchPart(name) {
    const { scene } = this;
    if (scene.asked.has(name)) return;
    scene.asked.add(name);
    this.progress.removeAttribute("value");
    try {
      while (scene === this.scene && name === this.missingPart()) {
        this.progress.hidden = false;
        const part = await this.ask({ op: "part", name });
        if ("progress" in part) this.progress.value = part.progress;
        else addPart(scene, name, part);
      }
    } catch (error) {
      if (scene === this.scene) {
        this.set({ view: "", layers: null });
        this.tell(error.message);
      }
    }
    scene.asked.delete(name);
    this.schedule();
  }

  tell(message) {
    this.notice.textContent = message;
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => (this.notice.textContent = ""), 8000);
  }

  cell(name) {
    if (!this.cells.has(name)) {
      const go = ({ k, stage }) => (stage ? this.setStage(stage) : this.seek(k));
      this.cells.set(name, name in this.scene.html ? new Sheet(name, go) : new Panel(name));
    }
    return this.cells.get(name);
  }

  arrange(layout) {
    const { presenting } = this.state;
    const [width, height] = [this.root.clientWidth, window.innerHeight];
    this.scale = presenting ? clamp(Math.min(width / 760, height / 590), 1, 4) : clamp(Math.min(width / 1150, height / 760), 1, 1.5);
    this.root.style.fontSize = `${BASE_TYPE * this.scale}px`;
    this.root.dataset.grid = layout.grid;
    const elements = layout.cells.map((name) => this.cell(name).element);
    for (const child of [...this.grid.children]) if (!elements.includes(child)) child.remove();
    elements.forEach((element, i) => this.grid.children[i] === element || this.grid.insertBefore(element, this.grid.children[i] ?? null));
    for (const name of layout.cells) this.cell(name).fill?.(this.scene.html[name]); // text takes its room first
    for (const name of layout.cells) this.cell(name).measure?.();
    this.arranged = layout;
  }

  async draw() {
    const { scene } = this;
    const { k } = this.state;
    const layout = this.layout();
    const missing = this.missingPart();
    this.toolbar.show();
    if (missing) return void this.fetchPart(missing);
    this.progress.hidden = true;
    if (this.headed !== scene) {
      this.header.replaceChildren(...header(scene, this.host, this.stale));
      this.below.innerHTML = scene.below.join("");
      this.root.toggleAttribute("data-stale", Boolean(this.stale));
      [this.headed, this.arranged] = [scene, null];
    }
    const rearranged = this.arranged !== layout;
    if (rearranged) this.arrange(layout);
    const look = this.look();
    if (look.colours !== this.colours) {
      for (const [token, colour] of Object.entries((this.colours = look.colours))) this.root.style.setProperty(`--qn-${token}`, colour);
    }
    const panels = layout.cells.filter((name) => name in scene.panels);
    await Promise.all(panels.map((name) => this.cell(name).prepare(scene.panels[name], k, look)));
    if (scene !== this.scene) return;
    for (const name of layout.cells) {
      if (name in scene.html) this.cell(name).show(k, layout.id);
      else this.cell(name).paint(k, look);
    }
    for (const name of panels) this.linkClicks(name);
    this.card.show(scene.cards[layout.card], k);
    if (this.state.presenting) this.card.fit(rearranged);
    const facts = { steps: scene.steps, step: k, view: this.view().id, stage: layout.id, scene: scene.id };
    // Setting an attribute that the styles mention restyles the whole player, even when its value is the same.
    for (const [name, value] of Object.entries(facts)) if (this.root.dataset[name] !== String(value)) this.root.dataset[name] = value;
    this.host.changed?.();
  }

  /** A click on a map of start points opens that start. */
  linkClicks(name) {
    const panel = this.cell(name);
    const method = panel.spec.layout.meta?.opens;
    if (panel.linked || !method || !this.host.openInLab) return;
    panel.linked = true;
    panel.plot.on("plotly_click", ({ points: [{ x, y }] }) =>
      this.ask({ op: "link", point: [x, y], method }).then(this.host.openInLab, (error) => this.tell(error.message)));
  }
}

export function addPart(scene, name, { panels, cards, html, overlays, cells }) {
  Object.assign(scene.panels, panels);
  Object.assign(scene.cards, cards);
  Object.assign(scene.html, html);
  scene.overlays ??= overlays;
  for (const layout of scene.views.flatMap((view) => view.layouts)) if (layout.part === name) layout.cells ??= cells;
  scene.loaded.push(name);
}
