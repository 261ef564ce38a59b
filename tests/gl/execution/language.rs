//! Expressions, control flow and calls.

use super::*;

#[test]
fn logical_operators_and_selection_skip_the_other_side() {
    let _gl = Gl::compatibility();
    expect_holds(
        120,
        "int calls = 0;
        bool count() { calls++; return true; }
        bool holds() {
            bool a = one == 0 && count(), b = one == 1 || count(), c = one == 1 ? count() : !count();
            return !a && b && c && calls == 1;
        }",
    );
}

#[test]
fn continue_runs_the_step_and_the_condition() {
    let _gl = Gl::compatibility();
    expect_holds(
        120,
        "bool holds() {
            int sum = 0, n = 0;
            for (int i = 0; i < 4; i += one) { if (i == 1) continue; sum += i; }
            do { n++; continue; } while (n < 3 * one);
            return sum == 5 && n == 3;
        }",
    );
}

#[test]
fn cases_fall_through_after_empty_ones() {
    let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
    expect_holds(
        130,
        "int walk(int n) {
            int seen = 0;
            switch (n) {
                case 0: case 1: seen += 1;
                default: seen += 10;
                case 3: seen += 100; break;
                case 4: seen += 1000;
            }
            return seen;
        }
        bool holds() {
            return ivec4(walk(one - 1), walk(2 * one), walk(3 * one), walk(4 * one)) == ivec4(111, 110, 100, 1000);
        }",
    );
}

#[test]
fn out_parameters_are_copied_back_after_the_call() {
    let _gl = Gl::compatibility();
    expect_holds(
        120,
        "vec4 v = vec4(1, 2, 3, 4);
        float swap(inout vec2 pair) { pair = pair.yx; return v.w; }
        bool holds() { return swap(v.wx) == 4.0 && v == vec4(4, 2, 3, 1); }",
    );
}

#[test]
fn unset_variables_are_zero_and_wild_indices_stay_in_their_array() {
    let _gl = Gl::compatibility();
    expect_holds(
        120,
        "uniform float table[4] = float[](7.0, 7.0, 7.0, 7.0);
        bool holds() {
            float before, wild[4], after;
            wild[1000000 * one] = 1.0;
            wild[-one] = 1.0;
            return before == 0.0 && after == 0.0 && table[1 + 99999 * one] == 7.0;
        }",
    );
}

#[test]
fn matrices_are_built_multiplied_and_compared() {
    let _gl = Gl::compatibility();
    expect_holds(
        120,
        "bool holds() {
            mat3x2 m = mat3x2(vec3(1, 2, 3) * float(one), vec3(4, 5, 6));
            return m * vec3(1, 1, 1) == vec2(9, 12) && vec2(1, 1) * m == vec3(3, 7, 11)
                && mat3(m) == mat3(1, 2, 0, 3, 4, 0, 5, 6, 1) && (-m / 2.0)[one][1] == -2.0;
        }",
    );
}

#[test]
fn derivatives_survive_a_neighbours_discard() {
    let _gl = Gl::compatibility();
    use_test_program(
        120,
        "bool holds() {
            if (mod(gl_FragCoord.x, 2.0) < 1.0) discard;
            return dFdx(gl_FragCoord.x) == 1.0;
        }",
    );
    draw_quad();
    expect_area(0..1, 0..SIZE, BLACK);
    expect_area(1..2, 0..SIZE, GREEN_PIXEL);
}

#[test]
fn samplers_pass_through_structures_arrays_and_functions() {
    let Some(_gl) = Gl::compatibility_from(4, 0) else { return };
    row_texture(1, TEXTURE_2D, &[[255, 0, 0, 255]]);
    row_texture(2, TEXTURE_2D, &[[0, 0, 255, 255]]);
    let program = use_test_program(
        400,
        "struct Layer { float weight; sampler2D image; };
        uniform Layer layers[2];
        vec4 fetch(sampler2D image) { return texture(image, vec2(0.5)); }
        vec4 weigh(Layer layer) { return fetch(layer.image) * layer.weight; }
        bool holds() { return weigh(layers[one]) + fetch(layers[0].image) == vec4(1, 0, 2, 3); }",
    );
    unsafe {
        glUniform1i(location(program, c"layers[0].image"), 1);
        glUniform1i(location(program, c"layers[1].image"), 2);
        glUniform1f(location(program, c"layers[1].weight"), 2.0);
    }
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn functions_with_two_results_give_both() {
    let Some(_gl) = Gl::compatibility_from(4, 0) else { return };
    expect_holds(
        400,
        "bool holds() {
            uint carry, high, low; int exponent; double whole;
            uint sum = uaddCarry(0xFFFFFFFFu, uint(one), carry);
            umulExtended(0x80000001u, uint(4 * one), high, low);
            return sum == 0u && carry == 1u && high == 2u && low == 4u
                && frexp(12.0 * one, exponent) == 0.75 && exponent == 4
                && modf(2.5lf * one, whole) == 0.5lf && whole == 2.0lf;
        }",
    );
}

#[test]
fn a_subroutine_uniform_chooses_the_function() {
    let Some(_gl) = Gl::compatibility_from(4, 0) else { return };
    let program = use_test_program(
        400,
        "subroutine bool Answer();
        subroutine(Answer) bool no() { return false; }
        subroutine(Answer) bool yes() { return true; }
        subroutine uniform Answer answer;
        bool holds() { return answer(); }",
    );
    for (name, color) in [(c"no", [255, 0, 0]), (c"yes", GREEN_PIXEL)] {
        unsafe {
            let index = glGetSubroutineIndex(program, FRAGMENT_SHADER, name.as_ptr());
            glUniformSubroutinesuiv(FRAGMENT_SHADER, 1, &index);
        }
        draw_quad();
        expect_all(color);
    }
}

#[test]
fn a_gather_offset_beyond_the_limit_is_still_valid_for_vulkan() {
    let Some(_gl) = Gl::compatibility_from(4, 0) else { return };
    row_texture(0, TEXTURE_2D, &[[255; 4]]);
    expect_holds(
        400,
        "uniform sampler2D white;
        bool holds() { return textureGatherOffset(white, vec2(0), ivec2(-9999, 9999)) == vec4(1); }",
    );
}

#[test]
fn the_invariant_pragma_suits_either_kind_of_input() {
    let _gl = Gl::compatibility();
    let vertex = "#version 120
        #pragma STDGL invariant(all)
        attribute vec4 position; varying float green;
        void main() { gl_Position = position; green = 1.0; }";
    for qualifier in ["", "invariant"] {
        let main = "void main() { gl_FragColor = vec4(0, green, 0, 1); }";
        use_program(vertex, &format!("#version 120\n{qualifier} varying float green; {main}"));
        draw_quad();
        expect_all(GREEN_PIXEL);
    }
}

#[test]
fn halves_of_doubles_round_to_even() {
    let Some(_gl) = Gl::compatibility_from(4, 0) else { return };
    expect_holds(
        400,
        "bool holds() {
            return roundEven(dvec4(-1.5, 0.5, 1.5, 2.5) * one) == dvec4(-2, 0, 2, 2)
                && roundEven(dvec3(-2.6, 2.6, 1e20lf) * one) == dvec3(-3, 3, 1e20lf);
        }",
    );
}
