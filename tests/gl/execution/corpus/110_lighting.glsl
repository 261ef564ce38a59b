[vertex]
varying vec3 normal;
void main() {
    gl_Position = ftransform();
    normal = normalize(gl_NormalMatrix * gl_Normal);
}
[fragment]
varying vec3 normal;
void main() {
    float light = max(dot(normal, gl_LightSource[0].position.xyz), 0.0);
    gl_FragColor = mix(gl_Fog.color, gl_FrontMaterial.diffuse * light, exp(-gl_FragCoord.z));
}
