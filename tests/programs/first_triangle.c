/* The first lesson of every tutorial, in a 3.3 core context from GLFW or SDL2. */
#define GL_GLEXT_PROTOTYPES
#include "check.h"
#include <GL/gl.h>
#include <GLFW/glfw3.h>
#include <SDL2/SDL.h>

static void attach(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static void draw_triangle(int side) {
    const GLfloat corners[] = {-0.5f, -0.5f, 0.5f, -0.5f, 0.0f, 0.5f};
    GLuint program = glCreateProgram(), array, buffer;
    GLubyte centre[4], corner[4];
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "Tachylite"));
    attach(program, GL_VERTEX_SHADER, "#version 330 core\nlayout(location = 0) in vec2 at; void main() { gl_Position = vec4(at, 0, 1); }");
    attach(program, GL_FRAGMENT_SHADER, "#version 330 core\nout vec4 color; void main() { color = vec4(1, 0.4, 0.2, 1); }");
    glLinkProgram(program);
    glUseProgram(program);
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glViewport(0, 0, side, side);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glReadPixels(side / 2, side / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, centre);
    glReadPixels(side - 1, side - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, corner);
    CHECK(glGetError() == GL_NO_ERROR && centre[0] == 255 && centre[1] == 102 && centre[2] == 51 && corner[2] == 255);
}

static void glfw(void) {
    CHECK(glfwInit());
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    GLFWwindow *window = glfwCreateWindow(64, 64, "triangle", NULL, NULL);
    CHECK(window);
    glfwMakeContextCurrent(window);
    GLint samples = -1;
    glGetIntegerv(GL_SAMPLES, &samples);
    CHECK(samples == 0);
    draw_triangle(64);
    glfwSwapBuffers(window);
    glfwTerminate();
}

static void sdl(void) {
    CHECK(SDL_Init(SDL_INIT_VIDEO) == 0);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
    SDL_Window *window = SDL_CreateWindow("triangle", 0, 0, 64, 64, SDL_WINDOW_OPENGL | SDL_WINDOW_RESIZABLE);
    SDL_GLContext context = SDL_GL_CreateContext(window);
    CHECK(context);
    for (int side = 64; side <= 128; side += 32) {
        SDL_SetWindowSize(window, side, side);
        SDL_ClearError();
        SDL_GL_SwapWindow(window);
        CHECK(*SDL_GetError() == 0);
        draw_triangle(side);
    }
    SDL_GL_DeleteContext(context);
    SDL_DestroyWindow(window);
    SDL_Quit();
}

int main(int argc, char **argv) {
    CASE(glfw)
    CASE(sdl)
    return 2;
}
