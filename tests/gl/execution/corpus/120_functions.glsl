[vertex]
#version 120
attribute vec4 position;
uniform mat3x2 shear;
void main() { gl_Position = position + vec4(transpose(shear) * position.xy, 0); }
[fragment]
#version 120
uniform sampler2DShadow shadow;
struct Tap { vec2 offset; float weight; };
const Tap taps[2] = Tap[](Tap(vec2(0), 0.75), Tap(vec2(1), 0.25));
void add(sampler2DShadow map, Tap tap, inout vec4 sum) {
    sum += shadow2D(map, vec3(tap.offset, 0.5)) * tap.weight;
}
void main() {
    vec4 sum = vec4(0);
    for (int i = 0; i < 2; i++) add(shadow, taps[i], sum);
    gl_FragData[1] = sum;
}
