// Fills a rectangle with a constant or from an image: masked clears, blits, resolves, the
// accumulation buffer and glDrawPixels.
//
// SOURCE        one of the kinds below
// SAMPLER       the type of the source, and TEXEL the type that it returns
// COLOR         the type of the colour outputs, of which there are COLOR_COUNT
// WRITES        what the texel becomes
// ALPHA_TEST    whether the alpha test is on

#define NO_SOURCE 0
#define IMAGE_1D 1
#define IMAGE_2D 2
#define IMAGE_3D 3
#define FIRST_SAMPLE 4
#define SAME_SAMPLE 5
#define MEAN_OF_SAMPLES 6

#define TO_COLOR 0
#define TO_DEPTH 1
#define TO_STENCIL_BIT 2

layout(std140) uniform Parameters {
    // A fragment at `origin` reads the source at `start`, and each pixel moves that by `pitch`.
    vec2 origin;
    vec2 start;
    vec2 pitch;
    float slice;
    uint stencil_bit;
    vec4 scale;
    // The bits of a colour of any type.
    uvec4 constant;
    int samples;
    // Its bits pass an alpha that is less than, equal to and greater than the reference.
    uint alpha_comparison;
    float alpha_reference;
};

#if COLOR_COUNT > 0
layout(location = 0) out COLOR colors[COLOR_COUNT];
#endif

#if SOURCE != NO_SOURCE
uniform SAMPLER source;

TEXEL fetch() {
    vec2 at = start + (gl_FragCoord.xy - origin) * pitch;
#if SOURCE == IMAGE_1D
    return textureLod(source, at.x, 0.0);
#elif SOURCE == IMAGE_2D
    return textureLod(source, at, 0.0);
#elif SOURCE == IMAGE_3D
    return textureLod(source, vec3(at, slice), 0.0);
#elif SOURCE == FIRST_SAMPLE
    return texelFetch(source, ivec2(at), 0);
#elif SOURCE == SAME_SAMPLE
    return texelFetch(source, ivec2(floor(start + (floor(gl_FragCoord.xy) + 0.5 - origin) * pitch)), gl_SampleID);
#else
    vec4 sum = vec4(0.0);
    for (int index = 0; index < samples; index++) {
        sum += texelFetch(source, ivec2(at), index);
    }
    return sum / float(samples);
#endif
}
#endif

vec4 from_bits(vec4 kind) { return uintBitsToFloat(constant); }
ivec4 from_bits(ivec4 kind) { return ivec4(constant); }
uvec4 from_bits(uvec4 kind) { return constant; }

vec4 scaled(vec4 texel) { return texel * scale; }
ivec4 scaled(ivec4 texel) { return texel; }
uvec4 scaled(uvec4 texel) { return texel; }

void main() {
#if WRITES == TO_DEPTH
    gl_FragDepth = fetch().r;
#elif WRITES == TO_STENCIL_BIT
    if ((fetch().r & stencil_bit) == 0u) {
        discard;
    }
#endif

#if COLOR_COUNT > 0
#if SOURCE != NO_SOURCE && WRITES == TO_COLOR
    COLOR color = COLOR(scaled(fetch()));
#else
    COLOR color = from_bits(COLOR(0));
#endif
#if ALPHA_TEST
    uint relation = color.a < alpha_reference ? 1u : color.a == alpha_reference ? 2u : 4u;
    if ((alpha_comparison & relation) == 0u) {
        discard;
    }
#endif
    for (int index = 0; index < COLOR_COUNT; index++) {
        colors[index] = color;
    }
#endif
}
