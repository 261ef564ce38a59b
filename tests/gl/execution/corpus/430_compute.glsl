[compute]
#version 430
layout(local_size_x = 64) in;
layout(std430) coherent buffer Totals { uint count; float values[]; };
layout(binding = 0) uniform atomic_uint visits;
layout(r32ui) uniform uimage2D tally;
shared uint sum;
void main() {
    atomicAdd(sum, uint(values.length()));
    memoryBarrierShared();
    barrier();
    uint carry;
    count = uaddCarry(sum, atomicCounterIncrement(visits), carry);
    imageAtomicMax(tally, ivec2(gl_GlobalInvocationID), carry);
    memoryBarrierImage();
}
