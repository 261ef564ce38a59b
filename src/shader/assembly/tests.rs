use super::*;

fn vertex(body: &str) -> Result<Program> {
    translate(format!("!!ARBvp1.0\n{body}\nEND").as_bytes(), Kind::Vertex)
}

fn fragment(body: &str) -> Result<Program> {
    translate(format!("!!ARBfp1.0\n{body}\nEND").as_bytes(), Kind::Fragment)
}

#[test]
fn an_error_gives_the_offset_of_its_token() {
    let error = vertex("TEMP a;\nMOV a, missing;").unwrap_err();
    assert_eq!((error.position, error.line, error.column), (26, 3, 8));
}

#[test]
fn text_after_end_is_ignored() {
    assert!(translate(b"!!ARBfp1.0 END \xFF?", Kind::Fragment).is_ok());
    assert!(translate(b"!!ARBfp1.0 TEMP a;", Kind::Fragment).is_err());
}

#[test]
fn resources_are_counted() {
    let source = "TEMP a, b; TEX a, fragment.texcoord, texture, 2D; MUL b, a, program.env[3];
        TEX a, b, texture[1], CUBE; ADD_SAT result.color, a, program.env[3];";
    let expected = Counts {
        instructions: 4,
        alu_instructions: 2,
        texture_instructions: 2,
        texture_indirections: 2,
        temporaries: 2,
        parameters: 1,
        attributes: 1,
        address_registers: 0,
    };
    assert_eq!(fragment(source).unwrap().counts, expected);
}

#[test]
fn a_relatively_addressed_array_is_contiguous() {
    let source = "PARAM a[] = { program.local[4..5], 2.0 }; ADDRESS i;
        ARL i.x, program.local[5].x; MOV result.position, a[i.x + 1];";
    let array = [Parameter::Local(4), Parameter::Local(5), Parameter::Constant([2.0; 4])];
    assert!(vertex(source).unwrap().parameters.ends_with(&array));
}

#[test]
fn broken_rules_are_refused() {
    for body in [
        "ATTRIB a = vertex.normal; ATTRIB b = vertex.attrib[2];",
        "OPTION ARB_position_invariant; MOV result.position, 1;",
        "TEMP a; OPTION ARB_position_invariant;",
        "TEMP a; MOV a.yx, a;",
        "TEMP a; MOV a, a.rgba;",
        "TEMP a; RCP a, a;",
        "PARAM a = state.matrix.mvp;",
        "PARAM a[3] = { state.matrix.mvp };",
        "ADDRESS a, b;",
    ] {
        assert!(vertex(body).is_err(), "{body}");
    }
    for body in [
        "OPTION ARB_fog_exp; OPTION ARB_fog_linear;",
        "TEMP a; TEX a, a, texture, 2D; TEX a, a, texture[0], 3D;",
        "TEMP a; TEX a, a, texture, SHADOW2D;",
        "TEMP a; SWZ a, a, r, x, 0, 1;",
        "MOV result.color[1], 0;",
    ] {
        assert!(fragment(body).is_err(), "{body}");
    }
}
