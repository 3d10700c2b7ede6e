// What is drawn besides the parts: arrows, their trails, and benches.
import {
  BoxGeometry,
  BufferGeometry,
  ConeGeometry,
  CylinderGeometry,
  EdgesGeometry,
  Group,
  Line,
  LineDashedMaterial,
  LineSegments,
  Mesh,
  MeshPhongMaterial,
  Vector3,
} from "three";
import { extremes } from "./framing.js";
import { COLORS, edgeMaterial, faceMaterial } from "./materials.js";

const ALONG = new Vector3(0, 1, 0);
const SHAFT = new CylinderGeometry(0.05, 0.05, 0.62, 16).translate(0, -0.19, 0);
const HEAD = new ConeGeometry(0.15, 0.38, 24).translate(0, 0.31, 0);
const ON_TOP = new MeshPhongMaterial({ color: COLORS.arrow, transparent: true, depthTest: false });
const TRAIL = new BufferGeometry().setFromPoints([new Vector3(), ALONG]);
const DASHES = new LineDashedMaterial({ color: COLORS.arrow, dashSize: 0.04, gapSize: 0.025 });

export class Arrow extends Group {
  #pointer = new Group().add(new Mesh(SHAFT, ON_TOP), new Mesh(HEAD, ON_TOP));
  #trail = new Line(TRAIL, DASHES).computeLineDistances();

  constructor() {
    super();
    this.#pointer.renderOrder = 3;
    this.add(this.#pointer, this.#trail);
  }

  /** Stand just beyond `tip` along `vector`, pointing out or in, with a trail of `distance` from `seat`. */
  set({ seat, distance, tip, vector, outward, length }) {
    this.visible = true;
    this.#pointer.position.copy(tip).addScaledVector(vector, 0.65 * length);
    this.#pointer.quaternion.setFromUnitVectors(ALONG, outward ? vector : vector.clone().negate());
    this.#pointer.scale.setScalar(length);
    this.#trail.position.copy(seat);
    this.#trail.quaternion.setFromUnitVectors(ALONG, vector);
    this.#trail.scale.setScalar(Math.max(distance, 1e-6));
  }
}

/** A slab under a module's box. It does not hide work that is done from below. */
export function bench(box) {
  const size = box.getSize(new Vector3());
  const [border, thickness] = [0.2 * size.length(), 0.02 * size.length()];
  const geometry = new BoxGeometry(size.x + border, thickness, size.z + border);
  const slab = new Mesh(geometry, faceMaterial(COLORS.bench, 0.6));
  slab.renderOrder = -1;
  box.getCenter(slab.position).setY(box.min.y - thickness * 0.55);
  slab.corners = extremes(geometry).map((corner) => corner.add(slab.position));
  return slab.add(new LineSegments(new EdgesGeometry(geometry), edgeMaterial(COLORS.ghost)));
}
