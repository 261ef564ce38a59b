[vertex]
#version 330
layout(location = 2) in vec3 v;
out vec3 whole;
void main() {
    vec3 part = modf(v, whole);
    mat2x3 outer = outerProduct(part, v.xy);
    gl_Position = vec4(refract(outer[1], cross(v, part), 0.5), normalize(v.x));
}
[fragment]
#version 330
in vec3 whole;
layout(location = 0, index = 0) out vec4 color;
layout(location = 0, index = 1) out vec4 factor;
void main() {
    color = vec4(smoothstep(0.0, 1.0, mod(whole, 2.0)), fwidth(whole.x));
    factor = vec4(notEqual(whole, roundEven(whole)), isnan(whole.x));
    gl_FragDepth = intBitsToFloat(floatBitsToInt(whole.z) + 1);
}
