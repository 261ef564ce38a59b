[compute]
#version 310 es
layout(local_size_x = 8, local_size_y = 8) in;
layout(rgba16f, binding = 1) writeonly uniform mediump image2D result;
uniform highp sampler2DMS samples;
void main() {
    ivec2 at = min(ivec2(gl_GlobalInvocationID), textureSize(samples) - 1);
    imageStore(result, at, ldexp(texelFetch(samples, at, 1), ivec4(bitCount(at.x))));
}
