[vertex]
#version 400
in vec4 position;
void main() { gl_Position = position; }
[tessellation control]
#version 400
layout(vertices = 3) out;
patch out float height;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    barrier();
    height = gl_out[0].gl_Position.y;
    gl_TessLevelOuter[gl_InvocationID] = 4.0;
}
[tessellation evaluation]
#version 400
layout(triangles, fractional_odd_spacing, cw) in;
patch in float height;
precise gl_Position;
void main() { gl_Position = gl_in[0].gl_Position * gl_TessCoord.x + height; }
