[vertex]
#version 130
flat out ivec2 cell;
void main() {
    cell = ivec2(gl_VertexID % 3, gl_VertexID >> 2);
    gl_Position = vec4(cell, 0, 1);
}
[fragment]
#version 130
flat in ivec2 cell;
uniform usampler2D words;
out uvec4 color;
void main() {
    color = texelFetch(words, clamp(cell, 0, 7), 0) % 10u;
    switch (cell.x) {
    case 0: color.x = uint(gl_FragCoord.x);
    case 1: color.y = ~color.y; break;
    default: discard;
    }
}
