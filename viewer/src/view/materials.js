import {
  BackSide,
  Color,
  CustomBlending,
  DoubleSide,
  GreaterDepth,
  LineBasicMaterial,
  MathUtils,
  MeshBasicMaterial,
  MeshPhongMaterial,
  OneFactor,
  ShaderMaterial,
  SRGBColorSpace,
  Vector2,
} from "three";

export const COLORS = {
  moving: "#ff7a1a",
  spare: "#1fb866",
  illegal: "#e5322d",
  jig: "#a586e8",
  ghost: "#8593a3",
  arrow: "#1558d6",
  bench: "#dfe4ea",
  edge: "#222c38",
};
export const GHOST_OPACITY = 0.08;
const DARKEST = 0.3;
const PALE = 0.8;

/** A function of a colour and an opacity that makes each material only once. */
function cached(make) {
  const made = new Map();
  return (color, opacity = 1) => {
    const rounded = Math.round(opacity * 25) / 25;
    const key = `${color} ${rounded}`;
    const solid = rounded === 1;
    if (!made.has(key))
      made.set(key, make({ color, opacity: rounded, transparent: !solid, depthWrite: solid }));
    return made.get(key);
  };
}

// Faces lie a little back, so that the edges drawn on them win.
const BEHIND_EDGES = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };

export const faceMaterial = cached(
  (look) =>
    new MeshPhongMaterial({
      ...look,
      ...BEHIND_EDGES,
      ...(look.transparent ? {} : { side: DoubleSide }),
      specular: "#3a3a3a",
      shininess: 38,
    }),
);

export const edgeMaterial = cached((look) => new LineBasicMaterial(look));

/**
 * Draws only where something else is in front, so that a buried part still shows. It blends, yet counts as
 * opaque, so that it can be drawn before the part itself and does not tint the part's own visible faces.
 */
export const hiddenMaterial = cached(
  (look) =>
    new MeshBasicMaterial({
      ...look,
      transparent: false,
      blending: CustomBlending,
      blendSrcAlpha: OneFactor,
      depthFunc: GreaterDepth,
      polygonOffset: true,
      polygonOffsetFactor: -1,
      polygonOffsetUnits: -4,
    }),
);

/** The size of one pixel of the canvas being drawn, which is 2 wide and 2 high. */
export const pixel = { value: new Vector2() };

/** Back faces pushed out by a pixel draw the silhouettes of curved faces, where there is no edge. */
export const outlineMaterial = cached(
  ({ color }) =>
    new ShaderMaterial({
      side: BackSide,
      polygonOffset: true,
      polygonOffsetFactor: 2,
      polygonOffsetUnits: 8,
      uniforms: { pixel, ink: { value: new Color(color).convertLinearToSRGB() } },
      vertexShader: `
        uniform vec2 pixel;
        void main() {
          gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
          gl_Position.xy += (normalMatrix * normal).xy * pixel;
        }`,
      fragmentShader: "uniform vec3 ink; void main() { gl_FragColor = vec4(ink, 1.0); }",
    }),
);

/** The edges of a highlighted part. A thin one is nearly all edge, and must still show its colour. */
export const deepened = (color) => `#${new Color(color).multiplyScalar(0.42).getHexString()}`;

/** The model's colour, lightened if edges would be lost in it. Beside a highlight it is `faded`, from 0 to 1. */
export function readable(color, faded = 0) {
  const { h, s, l } = new Color(color).getHSL({}, SRGBColorSpace);
  const lightness = MathUtils.lerp(Math.max(l, DARKEST), PALE, faded);
  return `#${new Color().setHSL(h, s * (1 - faded), lightness, SRGBColorSpace).getHexString()}`;
}
