[vertex]
#version 450
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_ballot : require
void main() {
    uint count = subgroupBallotInclusiveBitCount(subgroupBallot(subgroupElect()));
    gl_Position = vec4(subgroupClusteredMax(gl_VertexID, 4), subgroupBroadcast(count, 1), 0, 1);
}
[fragment]
#version 450
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_ARB_fragment_shader_interlock : require
layout(sample_interlock_unordered) in;
layout(r32f) coherent uniform image2D total;
void main() {
    vec4 beside = subgroupQuadSwapDiagonal(gl_FragCoord);
    beginInvocationInterlockARB();
    imageStore(total, ivec2(0), imageLoad(total, ivec2(0)) + beside);
    endInvocationInterlockARB();
}
