//! Blocks, atomics and shared variables.

use super::*;

/// Runs one work group over a storage buffer at binding 0, and gives what the buffer then holds.
fn compute<const N: usize>(source: &str, initial: [u32; N]) -> [u32; N] {
    link_and_use(unlinked_program(&[(COMPUTE_SHADER, &format!("#version 430\n{source}"))]));
    unsafe {
        glBindBufferBase(SHADER_STORAGE_BUFFER, 0, buffer(SHADER_STORAGE_BUFFER, &initial));
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(ALL_BARRIER_BITS);
    }
    read_buffer(SHADER_STORAGE_BUFFER)
}

#[test]
fn a_std140_block_is_read_at_the_specified_offsets() {
    let Some(_gl) = Gl::compatibility_from(3, 1) else { return };
    let words: Vec<f32> = (0..24).map(|word| word as f32).collect();
    unsafe { glBindBufferBase(UNIFORM_BUFFER, 0, buffer(UNIFORM_BUFFER, &words)) };
    use_program(
        "#version 140\nin vec4 position; void main() { gl_Position = position; }",
        "#version 140
        uniform int one = 1;
        layout(std140) uniform Block { vec3 a; float b; float c[2]; layout(row_major) mat2x3 m; };
        out vec4 color;
        void main() {
            color = vec4(0, a[one] == 1.0 && b == 3.0 && c[one] == 8.0 && m[one] == vec3(13, 17, 21), 0, 1);
        }",
    );
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_storage_block_is_written_in_std430_and_knows_its_length() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let source = "layout(local_size_x = 1) in;
        layout(std430, binding = 0) buffer Block { bool flag; uvec2 pair; uint rest[]; };
        void main() { flag = true; pair.y = 5u; rest[rest.length() - 1] = uint(rest.length()); }";
    assert_eq!(compute(source, [9; 7]), [1, 9, 9, 5, 9, 9, 3]);
}

#[test]
fn atomics_on_shared_and_buffer_variables_count_every_invocation() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let source = "layout(local_size_x = 32) in;
        layout(std430, binding = 0) buffer Block { uint total; int least; uint swapped; };
        shared uint sum;
        void main() {
            if (gl_LocalInvocationIndex == 0u) sum = 0u;
            barrier();
            atomicAdd(sum, gl_LocalInvocationIndex);
            atomicMin(least, -int(gl_LocalInvocationIndex));
            atomicCompSwap(swapped, 7u, 8u);
            barrier();
            total = sum;
        }";
    assert_eq!(compute(source, [0, 0, 7]), [496, -31i32 as u32, 8]);
}

#[test]
fn a_counter_gives_its_old_value_when_raised_and_its_new_one_when_lowered() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    unsafe {
        glBindBufferBase(ATOMIC_COUNTER_BUFFER, 1, buffer(ATOMIC_COUNTER_BUFFER, &[0u32, 10, 20]))
    };
    let source = "layout(local_size_x = 1) in;
        layout(binding = 1, offset = 4) uniform atomic_uint counters[2];
        layout(std430, binding = 0) buffer Block { uint raised, lowered; };
        void main() {
            raised = atomicCounterIncrement(counters[0]);
            lowered = atomicCounterDecrement(counters[lowered]);
        }";
    assert_eq!(compute(source, [0, 1]), [10, 19]);
    assert_eq!(read_buffer::<u32, 3>(ATOMIC_COUNTER_BUFFER), [0, 11, 19]);
}

#[test]
fn counters_may_be_bound_at_any_word() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let counters = buffer(ATOMIC_COUNTER_BUFFER, &[0u32, 10, 20]);
    unsafe { glBindBufferRange(ATOMIC_COUNTER_BUFFER, 0, counters, 4, 8) };
    let source = "layout(local_size_x = 1) in;
        layout(binding = 0, offset = 4) uniform atomic_uint counter;
        layout(std430, binding = 0) buffer Block { uint old; };
        void main() { old = atomicCounterIncrement(counter); }";
    assert_eq!(compute(source, [0]), [20]);
    assert_eq!(read_buffer::<u32, 3>(ATOMIC_COUNTER_BUFFER), [0, 10, 21]);
}

#[test]
fn long_arrays_start_as_zero() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let source = "layout(local_size_x = 1) in;
        layout(std430, binding = 0) buffer Block { uint index, sum; };
        uint global[300];
        void main() {
            uvec4 local[130];
            global[index] = 5u;
            local[index].y = 7u;
            for (int i = 0; i < 130; i++) sum += global[i] + local[i].x + local[i].y;
        }";
    assert_eq!(compute(source, [99, 0]), [99, 12]);
}
