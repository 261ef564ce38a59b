[vertex]
#version 140
layout(std140) uniform Scene { layout(row_major) mat2 turn; vec4 places[16]; };
void main() { gl_Position = places[gl_InstanceID] + vec4(inverse(turn)[0], 0, 0); }
[fragment]
#version 140
uniform samplerBuffer palette;
uniform sampler2DRect screen;
out vec4 color;
void main() { color = texelFetch(palette, 3) * texture(screen, gl_FragCoord.xy); }
