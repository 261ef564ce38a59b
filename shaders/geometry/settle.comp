// Joins the primitives of all invocations of a geometry shader into one list, in order. Then it
// writes the draw's arguments, takes room in the feedback buffers, and counts for queries.
const uint THREADS = 128u;
layout(local_size_x = 128) in;

layout(std430, binding = 1) buffer Counters { uint recorded_bytes[4]; };
layout(std430, binding = 2) buffer Tally { uint generated, written; };

layout(std140) uniform Job {
    // For each feedback buffer: the bytes of a primitive, or 0, and its size.
    uvec4 strides, sizes;
    // Without counts (0), each item is one primitive, and is listed already.
    uint items, counts;
    uint slots, slots_per_item, list;
    uint corners, drawn_corners;
    bool counts_generated, counts_written;
};

shared uint sums[THREADS];

void main() {
    uint thread = gl_LocalInvocationIndex;
    uint share = counts == 0u ? 0u : (items + THREADS - 1u) / THREADS;
    uint first = min(thread * share, items), end = min(first + share, items);
    uint own = 0u;
    for (uint item = first; item < end; item++) own += work[counts + item];
    sums[thread] = own;
    barrier();
    uint next = 0u;
    for (uint other = 0u; other < thread; other++) next += sums[other];
    for (uint item = first; item < end; item++) {
        for (uint slot = 0u, count = work[counts + item]; slot < count; slot++) {
            work[list + next++] = work[slots + item * slots_per_item + slot];
        }
    }
    if (thread != THREADS - 1u) return;

    uint total = counts == 0u ? items : next;
    work[DRAW] = total * drawn_corners;
    work[DRAW + 1u] = 1u;
    work[DRAW + 2u] = work[DRAW + 3u] = 0u;
    uint fitting = total;
    for (uint index = 0u; index < 4u; index++) {
        if (strides[index] != 0u) {
            fitting = min(fitting, (sizes[index] - recorded_bytes[index]) / strides[index]);
        }
    }
    work[CAPTURED] = fitting * corners;
    for (uint index = 0u; index < 4u; index++) {
        if (strides[index] != 0u) {
            work[CURSORS + index] = recorded_bytes[index];
            recorded_bytes[index] += fitting * strides[index];
        }
    }
    if (counts_generated) generated += total;
    if (counts_written) written += fitting;
}
