// The terms of the lighting equation. The vertex stage that is made from a key calls them once for
// each enabled light, and multiplies the sums by the material.

struct Illumination {
    vec3 ambient;
    vec3 diffuse;
    vec3 specular;
};

// GL defines zero to the power of zero as one; GLSL leaves it undefined.
float power(float base, float exponent) {
    return exponent == 0.0 ? 1.0 : pow(max(base, 0.0), exponent);
}

float attenuation(float range, float constant, float linear, float quadratic) {
    return 1.0 / (constant + range * (linear + range * quadratic));
}

// `cone` is the unit axis and the cosine of the cutoff angle.
float spotlight(vec3 to_light, vec4 cone, float exponent) {
    float cosine = -dot(to_light, cone.xyz);
    return cosine < cone.w ? 0.0 : power(cosine, exponent);
}

void illuminate(inout Illumination sum, Illumination light, float strength, vec3 normal,
                vec3 to_light, vec3 halfway, float shininess) {
    float facing = dot(normal, to_light);
    float gloss = facing > 0.0 ? power(dot(normal, halfway), shininess) : 0.0;
    sum.ambient += strength * light.ambient;
    sum.diffuse += strength * max(facing, 0.0) * light.diffuse;
    sum.specular += strength * gloss * light.specular;
}
