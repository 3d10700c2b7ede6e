import { MathUtils, Raycaster, Spherical, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { prefersStillness } from "../dom.js";
import { phase } from "../timing.js";
import { Painter } from "./painter.js";

const GLIDE_MS = 450;
const HOVER_MS = 150;
const CLICK_PIXELS = 5;
const AXES_PIXELS = 144;

/**
 * The interactive canvas. It draws only when something has changed.
 * `director.arrange()` poses the scene, and `director.shot(aspect, direction)` says what to look at.
 */
export class Viewport {
  #painter;
  #axes = Object.assign(document.createElement("canvas"), { width: AXES_PIXELS, height: AXES_PIXELS });
  #glide = null;
  #frame = 0;
  #turnedByUser = false;

  constructor(container, assembly, director, onPick) {
    Object.assign(this, { container, assembly, director });
    this.#painter = new Painter(assembly);
    const { canvas, camera } = this.#painter;
    this.#axes.className = "axes";
    container.append(canvas, this.#axes);
    this.controls = new OrbitControls(camera, canvas);
    Object.assign(this.controls, { zoomToCursor: true, minZoom: 0.05, maxZoom: 500 });
    this.controls.addEventListener("change", () => this.#handled());
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
    this.#listenForPicks(canvas, onPick);
    new ResizeObserver(() => this.#resize()).observe(container);
  }

  redraw() {
    this.container.setAttribute("aria-busy", "true");
    this.#frame ||= requestAnimationFrame(() => this.#draw());
  }

  /** Glide to the director's shot. A side that the user has chosen is kept. */
  follow() {
    if (!this.sized) return;
    const from = this.#shot();
    const to = this.director.shot(this.#painter.aspect, this.#turnedByUser ? from.direction : null);
    this.#glide = { from, to, start: prefersStillness() ? -Infinity : performance.now() };
    this.redraw();
  }

  reset() {
    this.#turnedByUser = false;
    this.follow();
  }

  zoom(factor) {
    const shot = this.#settled();
    this.#cut({ ...shot, height: shot.height / factor });
  }

  orbit(azimuth, polar) {
    const shot = this.#settled();
    const { phi, theta } = new Spherical().setFromVector3(shot.direction);
    const tilt = MathUtils.clamp(phi + polar, 0.01, 3.13);
    this.#turnedByUser = true;
    this.#cut({ ...shot, direction: new Vector3().setFromSphericalCoords(1, tilt, theta + azimuth) });
  }

  #settled() {
    return this.#glide?.to ?? this.#shot();
  }

  #shot() {
    const { camera } = this.#painter;
    const direction = camera.getWorldDirection(new Vector3()).negate();
    return { direction, target: this.controls.target.clone(), height: camera.top / camera.zoom };
  }

  #aim(shot) {
    this.#painter.aim(shot);
    this.controls.target.copy(shot.target);
    this.aimedFrom = shot.direction;
  }

  #cut(shot) {
    this.#glide = null;
    this.#aim(shot);
    this.redraw();
  }

  #handled() {
    this.#glide = null;
    this.#turnedByUser ||= this.aimedFrom?.angleTo(this.#shot().direction) > 0.05;
    this.redraw();
  }

  #resize() {
    const { clientWidth, clientHeight } = this.container;
    if (!clientWidth || !clientHeight) return; // Hidden, as while printing.
    this.#painter.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.#painter.renderer.setSize(clientWidth, clientHeight, false);
    this.sized = true;
    this.#cut(this.director.shot(this.#painter.aspect, this.#turnedByUser ? this.#shot().direction : null));
  }

  #draw() {
    this.#frame = 0;
    if (!this.sized) return;
    if (this.#glide) {
      const share = phase(performance.now() - this.#glide.start, 0, GLIDE_MS);
      this.#aim(between(this.#glide.from, this.#glide.to, share));
      if (share === 1) this.#glide = null;
    }
    const isChanging = this.director.arrange();
    this.#painter.draw();
    const context = this.#axes.getContext("2d");
    context.clearRect(0, 0, AXES_PIXELS, AXES_PIXELS);
    this.#painter.drawAxes(context, 0, 0, AXES_PIXELS);
    if (this.#glide || isChanging) this.redraw();
    else this.container.setAttribute("aria-busy", "false");
  }

  #listenForPicks(canvas, onPick) {
    let pressed, hovering;
    canvas.addEventListener("pointerdown", (event) => (pressed = event));
    canvas.addEventListener("click", (event) => {
      const moved = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY);
      if (!(moved > CLICK_PIXELS)) onPick(this.#partAt(event)?.record.id);
    });
    canvas.addEventListener("pointermove", (event) => {
      clearTimeout(hovering);
      if (event.buttons) return;
      hovering = setTimeout(() => (canvas.title = this.#partAt(event)?.record.label ?? ""), HOVER_MS);
    });
  }

  /** The nearest solid part under the pointer or, failing that, the nearest ghost. */
  #partAt({ clientX, clientY }) {
    const { left, top, width, height } = this.#painter.canvas.getBoundingClientRect();
    const pointer = new Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
    const ray = new Raycaster();
    ray.setFromCamera(pointer, this.#painter.camera);
    const shown = new Map(
      this.assembly.parts.filter((part) => part.visible).map((part) => [part.faces, part]),
    );
    const hits = ray.intersectObjects([...shown.keys()], false).map((hit) => shown.get(hit.object));
    return hits.find((part) => !part.isGhost) ?? hits[0];
  }
}

function between(from, to, share) {
  const [start, end] = [from, to].map((shot) => new Spherical().setFromVector3(shot.direction));
  const turn = MathUtils.euclideanModulo(end.theta - start.theta + Math.PI, 2 * Math.PI) - Math.PI;
  const polar = MathUtils.lerp(start.phi, end.phi, share);
  return {
    direction: new Vector3().setFromSphericalCoords(1, polar, start.theta + turn * share),
    target: from.target.clone().lerp(to.target, share),
    height: MathUtils.lerp(from.height, to.height, share),
  };
}
