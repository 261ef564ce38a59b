[vertex]
#version 410
in dvec2 exact;
out vec2 at;
void main() {
    int exponent;
    at = vec2(frexp(exact.x, exponent), fma(exact.x, exact.y, 1.0lf));
    gl_Position = vec4(bitfieldExtract(exponent, 1, 3), findMSB(uint(exponent)), 0, 1);
}
[fragment]
#version 400
in vec2 at;
uniform sampler2D images[2];
uniform int which;
subroutine vec4 Look(vec2 at);
subroutine(Look) vec4 gather(vec2 at) { return textureGather(images[which], at, 1); }
subroutine(Look) vec4 level(vec2 at) { return textureQueryLod(images[0], at).xyxy; }
subroutine uniform Look look;
out vec4 color;
void main() { color = look(interpolateAtSample(at, gl_SampleID)); }
