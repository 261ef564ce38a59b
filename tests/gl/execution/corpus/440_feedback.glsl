[vertex]
#version 440
layout(location = 1, component = 2, xfb_offset = 4) out vec2 captured;
layout(location = 0) in vec4 position;
void main() {
    captured = unpackHalf2x16(packUnorm4x8(position));
    gl_Position = position;
}
