[vertex]
#version 460
out float gl_CullDistance[1];
void main() {
    gl_Position = vec4(gl_DrawID, gl_BaseVertex, gl_BaseInstance, anyInvocation(gl_VertexID > 2));
    gl_CullDistance[0] = gl_Position.x;
}
[fragment]
#version 460
layout(early_fragment_tests) in;
layout(rgba8) writeonly uniform image2DArray layers;
void main() { imageStore(layers, ivec3(gl_FragCoord), dFdxFine(gl_FragCoord)); }
