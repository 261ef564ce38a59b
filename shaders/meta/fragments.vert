// Feeds the current fragment stage with the pixels of glBitmap, glDrawPixels and glCopyPixels.

layout(location = 0) in vec3 position;
layout(location = 1) in vec4 color;

// These come from the raster position, and are the same for every vertex.
layout(location = 2) in vec4 secondary_color;
layout(location = 3) in vec4 fog_distance;
layout(location = 4) in vec4 coordinates[8];

void main() {
    gl_Position = vec4(position, 1.0);
    gl_FrontColor = color;
    gl_FrontSecondaryColor = secondary_color;
    gl_FogFragCoord = fog_distance.x;
    gl_TexCoord[0] = coordinates[0];
    gl_TexCoord[1] = coordinates[1];
    gl_TexCoord[2] = coordinates[2];
    gl_TexCoord[3] = coordinates[3];
    gl_TexCoord[4] = coordinates[4];
    gl_TexCoord[5] = coordinates[5];
    gl_TexCoord[6] = coordinates[6];
    gl_TexCoord[7] = coordinates[7];
}
