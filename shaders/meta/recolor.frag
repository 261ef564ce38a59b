// Mixes one channel of each of three images into a colour: YUV to RGB, and gamma.

layout(std140) uniform Parameters {
    // A fragment reads each image at its own position times `xy`, plus `zw`.
    vec4 places[3];
    // Each makes one of red, green and blue from the three channels and a one.
    vec4 rows[3];
    vec4 exponent;
};

uniform sampler2D first;
uniform sampler2D second;
uniform sampler2D third;

layout(location = 0) out vec4 color;

vec2 place(int image) {
    return gl_FragCoord.xy * places[image].xy + places[image].zw;
}

void main() {
    vec4 with_alpha = textureLod(first, place(0), 0.0);
    vec4 channels = vec4(with_alpha.r, textureLod(second, place(1), 0.0).r, textureLod(third, place(2), 0.0).r, 1.0);
    vec3 mixed = vec3(dot(rows[0], channels), dot(rows[1], channels), dot(rows[2], channels));
    color = vec4(exponent.x == 1.0 ? mixed : pow(max(mixed, 0.0), exponent.xxx), with_alpha.a);
}
