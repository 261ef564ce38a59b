[vertex]
#version 450
#extension GL_ARB_bindless_texture : require
layout(location = 1) in sampler2D given;
flat out sampler2D passed[2];
layout(bindless_sampler) uniform sampler2D own;
void main() {
    passed = sampler2D[2](given, own);
    gl_Position = textureLod(own, vec2(0.5), 0.0);
}
[fragment]
#version 450
#extension GL_ARB_bindless_texture : require
struct Material { sampler2DShadow shade; samplerBuffer words; layout(r32ui) uimage2D counts; };
layout(std430) buffer Materials { Material materials[]; };
layout(bindless_image, rgba8) uniform image3D volumes[3];
uniform sampler2D bound;
uniform int n;
flat in sampler2D passed[2];
out vec4 color;
sampler2D pick(inout sampler2D first, sampler2D second) { first = second; return n > 1 ? first : bound; }
void main() {
    Material material = materials[n];
    sampler2D local = sampler2D(uvec2(passed[n]) + 1u);
    color = texture(pick(local, passed[0]), vec2(0.5)) + texture(bound, vec2(0.5));
    color += texelFetch(material.words, n) * texture(material.shade, color.xyz);
    imageStore(volumes[n], ivec3(imageAtomicAdd(material.counts, ivec2(n), 1u)), color);
}
