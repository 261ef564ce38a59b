[vertex]
void main() {
    gl_Position = gl_Vertex;
    gl_FrontColor = gl_Color;
    gl_BackColor = gl_SecondaryColor;
}
[fragment]
uniform sampler2D image;
void main() { gl_FragColor = gl_Color * texture2D(image, gl_TexCoord[0].st); }
