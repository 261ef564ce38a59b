// Copies the captured words of each vertex to one transform feedback buffer.
layout(local_size_x = 64) in;

layout(std430, binding = 1) writeonly buffer Target { uint target[]; };

layout(std140) uniform Job {
    uint index, skipped_words, stride_words;
    // For each word of a vertex in the buffer, its place in the record, or all ones for a gap.
    uint table;
    uint records, record_words;
    uint list, corners, corner_order;
};

void main() {
    uint vertex = gl_GlobalInvocationID.x;
    if (vertex >= work[CAPTURED]) return;
    uint primitive = work[list + vertex / corners];
    uint back = corner_order >> 2u * (6u * (primitive & 1u) + vertex % corners) & 3u;
    uint record = records + ((primitive >> 1) - back) * record_words;
    uint start = skipped_words + work[CURSORS + index] / 4u + vertex * stride_words;
    for (uint word = 0u; word < stride_words; word++) {
        uint place = work[table + word];
        if (place != 0xFFFFFFFFu) target[start + word] = work[record + place];
    }
}
