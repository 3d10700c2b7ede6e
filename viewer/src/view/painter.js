import { OrthographicCamera, Vector3, WebGLRenderer } from "three";
import { pixel } from "./materials.js";

/** How many times the model's size the camera stands back: benches and exploded views must fit. */
const REACH = 40;
const AXES = [
  ["x", "#d23b3b", [1, 0, 0]],
  ["y", "#22924c", [0, 1, 0]],
  ["z", "#2563d9", [0, 0, 1]],
];

/** A canvas and a camera that draw an assembly. */
export class Painter {
  camera = new OrthographicCamera();
  renderer = new WebGLRenderer({ antialias: true, alpha: true, preserveDrawingBuffer: true });

  constructor(assembly) {
    this.assembly = assembly;
    this.canvas = this.renderer.domElement;
  }

  get aspect() {
    return this.canvas.width / this.canvas.height;
  }

  aim({ direction, target, height }) {
    const { camera } = this;
    const distance = REACH * this.assembly.size;
    const width = height * this.aspect;
    Object.assign(camera, { left: -width, right: width, top: height, bottom: -height });
    Object.assign(camera, { near: 0, far: 2 * distance, zoom: 1 });
    camera.position.copy(target).addScaledVector(direction, distance);
    camera.lookAt(target);
    camera.updateProjectionMatrix();
  }

  draw() {
    pixel.value.set(2 / this.canvas.width, 2 / this.canvas.height);
    this.assembly.lamps.quaternion.copy(this.camera.quaternion);
    this.renderer.render(this.assembly.scene, this.camera);
  }

  /** The model's own axes, by which directions are named, in a square of side `size`. */
  drawAxes(context, left, top, size) {
    const toView = this.camera.quaternion.clone().invert();
    const point = (tip, share) => [left + size * (0.5 + tip.x * share), top + size * (0.5 - tip.y * share)];
    Object.assign(context, { lineWidth: size / 36, lineCap: "round", textAlign: "center" });
    Object.assign(context, { textBaseline: "middle", font: `bold ${size / 5}px sans-serif` });
    for (const [name, color, components] of AXES) {
      const tip = this.assembly.vector(components).applyQuaternion(toView);
      context.strokeStyle = context.fillStyle = color;
      context.beginPath();
      context.moveTo(...point(new Vector3(), 0));
      context.lineTo(...point(tip, 0.28));
      context.stroke();
      context.fillText(name, ...point(tip, 0.41));
    }
  }

  /** The scene as it stands, on a canvas of its own. */
  picture(shotFor, width, height, label) {
    if (this.canvas.width !== width) this.renderer.setSize(width, height, false);
    this.aim(shotFor(this.aspect));
    this.draw();
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", label);
    const context = canvas.getContext("2d", { willReadFrequently: true }); // Off the GPU: there may be hundreds.
    context.fillStyle = "#ffffff";
    context.fillRect(0, 0, width, height);
    context.drawImage(this.canvas, 0, 0);
    const size = Math.min(120, height / 4);
    this.drawAxes(context, 0, height - size, size);
    return canvas;
  }
}
