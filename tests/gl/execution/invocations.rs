//! Invocations work together: in subgroups, and in critical sections.

use super::*;

/// Each claim holds in every invocation of a full subgroup of any size from four on.
#[test]
fn subgroups_share_values_as_each_feature_says() {
    let Some(_gl) = Gl::core(4, 3).filter(|_| offers("GL_KHR_shader_subgroup")) else { return };
    let claims = [
        ("basic", "subgroupElect() == (i == 0) && gl_NumSubgroups == 1 && gl_SubgroupID == 0"),
        ("vote", "subgroupAny(i == 1) && !subgroupAll(i == 1) && subgroupAllEqual(uvec2(n))"),
        (
            "arithmetic",
            "subgroupAdd(i) == n * (n - 1) / 2 && subgroupExclusiveAdd(1u) == i
            && subgroupInclusiveMin(-int(i)) == -int(i) && subgroupMax(vec2(i)).y == n - 1
            && subgroupXor(i == 2) && subgroupInclusiveOr(1u << (i & 1)) == (i == 0 ? 1 : 3)",
        ),
        (
            "ballot",
            "subgroupBroadcast(i, 2) == 2 && subgroupBroadcastFirst(i == 0)
            && subgroupBallot(i == 1) == uvec4(2, 0, 0, 0) && subgroupInverseBallot(gl_SubgroupEqMask)
            && subgroupBallotBitCount(gl_SubgroupLtMask) == i && subgroupBallotFindMSB(gl_SubgroupLeMask) == i
            && subgroupBallotExclusiveBitCount(uvec4(~0u)) == i && subgroupBallotBitExtract(uvec4(4), 2)",
        ),
        ("shuffle", "subgroupShuffle(float(i), 3) == 3.0 && subgroupShuffleXor(i, 1) == (i ^ 1)"),
        ("shuffle_relative", "max(subgroupShuffleUp(i, 1) + 1 == i ? 1 : 0, i == 0 ? 1 : 0) == 1"),
        ("clustered", "subgroupClusteredAdd(i & 3, 4) == 6"),
        (
            "quad",
            "subgroupQuadBroadcast(i, 1) == (i & ~3u) + 1 && subgroupQuadSwapVertical(i) == (i ^ 2)
            && subgroupQuadSwapHorizontal((i & 1) == 0) == ((i & 1) == 1)",
        ),
    ];
    let (size, features) = (integer(SUBGROUP_SIZE_KHR), integer(SUBGROUP_SUPPORTED_FEATURES_KHR));
    assert!(features & 1 == 1);
    assert!(integer(SUBGROUP_SUPPORTED_STAGES_KHR) as u32 & COMPUTE_SHADER_BIT != 0);
    for (bit, (feature, claim)) in claims.into_iter().enumerate() {
        if features >> bit & 1 == 0 {
            continue;
        }
        let source = format!(
            "#version 430
            #extension GL_KHR_shader_subgroup_{feature} : require
            layout(local_size_x = {size}) in;
            layout(std430) buffer Result {{ int agreeing; }};
            void main() {{
                uint i = gl_SubgroupInvocationID, n = gl_SubgroupSize;
                subgroupBarrier();
                {}
                if (holds) atomicAdd(agreeing, 1);
            }}",
            // Every invocation must make every call, so none may be skipped.
            format_args!(
                "bool holds = true; holds = ({}) && holds;",
                claim.replace("&&", ") && holds; holds = (")
            )
        );
        link_and_use(unlinked_program(&[(COMPUTE_SHADER, &source)]));
        unsafe {
            glBindBufferBase(SHADER_STORAGE_BUFFER, 0, buffer(SHADER_STORAGE_BUFFER, &[0]));
            glDispatchCompute(1, 1, 1);
            glMemoryBarrier(BUFFER_UPDATE_BARRIER_BIT);
        }
        assert_eq!(read_buffer::<i32, 1>(SHADER_STORAGE_BUFFER), [size], "{feature}");
    }
}

#[test]
fn critical_sections_run_in_the_order_of_their_primitives() {
    let interlocks = |_: &Gl| offers("GL_ARB_fragment_shader_interlock");
    let Some(_gl) = Gl::core(4, 3).filter(interlocks) else { return };
    use_program(
        "#version 430
        flat out int digit;
        void main() { digit = gl_InstanceID + 1; gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }",
        "#version 430
        #extension GL_ARB_fragment_shader_interlock : require
        flat in int digit;
        layout(std430) coherent buffer Pixels { int numbers[]; };
        void main() {
            int pixel = int(gl_FragCoord.y) * 16 + int(gl_FragCoord.x);
            beginInvocationInterlockARB();
            numbers[pixel] = numbers[pixel] * 10 + digit;
            endInvocationInterlockARB();
        }",
    );
    unsafe {
        glBindBufferBase(SHADER_STORAGE_BUFFER, 0, buffer(SHADER_STORAGE_BUFFER, &[0; 256]));
        glBindVertexArray(generate(glGenVertexArrays));
        glDrawArraysInstanced(TRIANGLES, 0, 3, 5);
        glMemoryBarrier(BUFFER_UPDATE_BARRIER_BIT);
    }
    assert_eq!(read_buffer::<i32, 256>(SHADER_STORAGE_BUFFER), [12345; 256]);
}

#[test]
fn a_vertex_shader_takes_part_in_its_own_ballot() {
    let Some(_gl) = Gl::core(4, 3).filter(|_| offers("GL_ARB_shader_ballot")) else { return };
    let vertex = "#version 430
        #extension GL_ARB_shader_ballot : require
        #extension GL_ARB_gpu_shader_int64 : require
        in vec4 position; out float green;
        void main() {
            gl_Position = position;
            green = float((ballotARB(true) & gl_SubGroupEqMaskARB) != 0ul && ballotARB(false) == 0ul
                && gl_SubGroupInvocationARB < gl_SubGroupSizeARB && readFirstInvocationARB(7) == 7);
        }";
    let fragment = "#version 430\nin float green; out vec4 color; void main() { color = vec4(0, green, 0, 1); }";
    use_program(vertex, fragment);
    draw_quad();
    expect_all(GREEN_PIXEL);
}
