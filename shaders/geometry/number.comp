// Gives each corner of each primitive its gl_VertexID, gl_InstanceID and gl_PrimitiveID.
layout(local_size_x = 64) in;

layout(std140) uniform Job {
    uint items, numbers;
    uint corners, primitives_per_instance;
    uint first_instance, first_primitive;
    // With no indices (0), vertices come in order.
    uint indices, first_vertex;
    // Where the primitives are listed for later steps, unless a geometry shader replaces them (0).
    uint list;
};

void main() {
    uint item = gl_GlobalInvocationID.x;
    if (item >= items) return;
    uint counted = first_primitive + item / corners;
    uint primitive = counted % primitives_per_instance;
    uint corner = primitive * corners + item % corners;
    work[numbers + 3u * item] = first_vertex + (indices != 0u ? work[indices + corner] : corner);
    work[numbers + 3u * item + 1u] = first_instance + counted / primitives_per_instance;
    work[numbers + 3u * item + 2u] = primitive;
    if (list != 0u && item % corners == corners - 1u) work[list + item / corners] = item << 1;
}
