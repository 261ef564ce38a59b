[vertex]
#version 150
in vec4 position;
out Vertex { float size; } vertex;
void main() { gl_Position = position; vertex.size = position.w; }
[geometry]
#version 150
layout(lines) in;
layout(points, max_vertices = 2) out;
in Vertex { float size; } ends[];
void main() {
    for (int i = 0; i < 2; i++) {
        gl_Position = gl_in[i].gl_Position * ends[i].size;
        gl_Layer = i;
        EmitVertex();
    }
}
[fragment]
#version 150
out vec4 color;
void main() { color = vec4(gl_PointCoord, gl_FrontFacing, 1); }
