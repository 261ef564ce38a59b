[vertex]
#version 300 es
in vec3 position;
out highp vec3 world;
void main() { world = position; gl_Position = position.xyzz; }
[fragment]
#version 300 es
precision mediump float;
in highp vec3 world;
uniform mediump sampler2DArrayShadow shadows;
out vec4 color;
float fade(float light) { return light * light; }
void main() {
    float light = textureGrad(shadows, world.xyzz, dFdx(world.xy), vec2(0));
    color = vec4(fade(light) * fract(world), sqrt(light));
}
