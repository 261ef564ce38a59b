// Reads one attribute for each corner, as four words.
layout(local_size_x = 64) in;

layout(std430, binding = 1) readonly buffer Source { uint source[]; };

layout(std140) uniform Job {
    uint items, numbers;
    uint place, record_words;
    uint base_instance;
    // In bytes. The start is that of element 0, and may wrap around.
    uint start, stride, divisor;
    uint component_size, components;
    bool is_float, is_signed, is_normalized, is_integer;
};

uint word_at(uint index) {
    return index < uint(source.length()) ? source[index] : 0u;
}

uint component_at(uint byte) {
    uint shift = 8u * (byte & 3u), bits = 8u * component_size;
    uint word = word_at(byte >> 2) >> shift;
    if (shift + bits > 32u) word |= word_at((byte >> 2) + 1u) << (32u - shift);
    if (is_float) return bits == 16u ? floatBitsToUint(unpackHalf2x16(word).x) : word;
    int signed_value = bitfieldExtract(int(word), 0, int(bits));
    uint value = is_signed ? uint(signed_value) : bitfieldExtract(word, 0, int(bits));
    if (is_integer) return value;
    float number = is_signed ? float(signed_value) : float(value);
    float largest = float(0xFFFFFFFFu >> (32u - bits + uint(is_signed)));
    return floatBitsToUint(is_normalized ? max(number / largest, -1.0) : number);
}

void main() {
    uint item = gl_GlobalInvocationID.x;
    if (item >= items) return;
    uint vertex = work[numbers + 3u * item], instance = work[numbers + 3u * item + 1u];
    uint at = start + stride * (divisor == 0u ? vertex : base_instance + instance / divisor);
    for (uint index = 0u; index < 4u; index++) {
        uint absent = index < 3u ? 0u : is_integer ? 1u : floatBitsToUint(1.0);
        work[place + item * record_words + index] =
            index < components ? component_at(at + index * component_size) : absent;
    }
}
