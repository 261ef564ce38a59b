[vertex]
#version 100
attribute vec4 position;
uniform mat4 transform;
varying mediump vec2 at;
void main() { gl_Position = transform * position; at = position.xy; }
[fragment]
#version 100
precision mediump float;
uniform sampler2D image;
uniform lowp vec4 tint;
varying vec2 at;
void main() {
    vec4 texel = texture2D(image, at);
    if (texel.a < 0.5) discard;
    gl_FragColor = texel * tint;
}
