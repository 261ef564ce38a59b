#version 430
// What the steps of a computed draw share. Every place is counted in words of this buffer.
layout(std430, binding = 0) buffer Work { uint work[]; };

// Its first words: the arguments of an indirect draw, the number of vertices that transform feedback
// has room for, and the byte of each feedback buffer at which they go.
const uint DRAW = 0u, CAPTURED = 4u, CURSORS = 5u;
