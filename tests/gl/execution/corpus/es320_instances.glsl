[vertex]
#version 320 es
void main() { gl_Position = vec4(gl_VertexID); }
[geometry]
#version 320 es
layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;
flat out int face;
void main() {
    int corner = 0;
    do {
        face = gl_InvocationID + gl_PrimitiveIDIn;
        gl_Position = gl_in[corner].gl_Position;
        EmitVertex();
    } while (++corner < 3);
    EndPrimitive();
}
[fragment]
#version 320 es
flat in int face;
out lowp vec4 color;
void main() { color = vec4(face); gl_SampleMask[0] = gl_SampleMaskIn[0] & face; }
