use crate::scene::*;
use tachylite::gpu::*;
use tachylite::shader::Stage;

#[test]
fn streamed_draws_with_equal_state_become_one() {
    let mut scene = Scene::new();
    (0..4).for_each(|x| scene.draw_column(x));
    assert_eq!(scene.row(), [GREEN, GREEN, GREEN, GREEN, BLACK]);
    assert_eq!(scene.recorder.counters().draws, 1);
}

#[test]
fn merged_indexed_draws_keep_their_base_vertices() {
    let mut scene = Scene::new();
    for x in [0, 2, 3] {
        let base_vertex = scene.stream_column(x) as i32;
        let fill =
            |bytes: &mut [u8]| bytes.copy_from_slice(bytemuck::bytes_of(&[0u16, 1, 2, 3, 4, 5]));
        let first = scene.recorder.stream_indices(IndexType::U16, 6, fill).unwrap();
        scene.recorder.draw_indexed(Draw { base_vertex, ..Draw::new(first, 6) }).unwrap();
    }
    assert_eq!(scene.row(), [GREEN, BLACK, GREEN, GREEN, BLACK]);
}

#[test]
fn state_applies_to_later_draws_only_and_survives_a_submit() {
    let mut scene = Scene::new();
    scene.tint(WHITE);
    scene.draw_column(0);
    let mut blend = BlendState::default();
    blend.targets[0].write_mask = 0b1001;
    scene.recorder.set_blend(&blend);
    scene.draw_column(1);
    scene.recorder.flush().unwrap();
    scene.draw_column(2);
    scene.recorder.set_raster(&RasterState { cull: CullMode::FrontAndBack, ..Default::default() });
    scene.draw_column(3);
    assert_eq!(scene.row(), [WHITE, RED, RED, BLACK]);
}

#[test]
fn a_clear_before_drawing_costs_no_pass_of_its_own() {
    let mut scene = Scene::new();
    let mut clear = Clear::default();
    clear.colors[0] = Some(ColorBits::from_floats([1.0, 0.0, 0.0, 1.0]));
    scene.recorder.clear(&clear, Rect::EVERYTHING).unwrap();
    (0..2).for_each(|x| scene.draw_column(x));
    scene.recorder.clear(&clear, Rect { x: -5, y: 0, width: 6, height: 1 }).unwrap();
    assert_eq!(scene.row(), [RED, GREEN, RED]);
    assert_eq!(scene.recorder.counters().passes, 1);
}

#[test]
fn a_texture_changed_between_draws_shows_both_contents() {
    let mut scene = Scene::new();
    scene.tint(WHITE);
    scene.draw_column(0);
    scene.fill_texture(RED);
    scene.draw_column(1);
    assert_eq!(scene.row(), [WHITE, RED]);
}

#[test]
fn a_missing_texture_is_opaque_black() {
    let mut scene = Scene::new();
    scene.sample(None);
    scene.draw_column(0);
    assert_eq!(scene.row(), [[0, 0, 0, 255]]);
}

#[test]
fn multisampled_targets_resolve() {
    let mut scene = Scene::new();
    let multisampled = color_image(SIDE, 4);
    scene.render_to(&multisampled);
    scene.draw_column(1);
    let region = multisampled.level_region(0);
    scene.recorder.resolve_image(&multisampled, &region, &scene.target, 0, [0; 3]).unwrap();
    assert_eq!(scene.row(), [BLACK, GREEN, BLACK]);
}

#[test]
fn each_dispatch_sees_the_one_before() {
    let mut scene = Scene::new();
    let source = "#version 450
        layout(local_size_x = 1) in;
        layout(std430, binding = 0) buffer Data { uint value; };
        void main() { value = value * 2u + 1u; }";
    let program = Program::new(device(), &shaders(&[(Stage::Compute, source)])).unwrap();
    let buffer = Buffer::new(device(), 4, MemoryUse::Static).unwrap();
    scene.draw_column(0);
    scene.recorder.set_program(&program);
    scene.recorder.set_buffer(0, Some((&buffer, 0..4)));
    (0..3).for_each(|_| scene.recorder.dispatch([1; 3]).unwrap());
    assert_eq!(scene.recorder.read_buffer(&buffer, 0..4).unwrap(), 7u32.to_ne_bytes());
}

#[test]
fn feedback_resumes_where_it_paused() {
    if !device().capabilities().transform_feedback {
        return;
    }
    let mut scene = Scene::new();
    scene.use_shaders(
        "#version 450
        layout(location = 0) in vec2 position;
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec2 captured;
        void main() { captured = position; gl_Position = vec4(position, 0, 1); }",
    );
    let [captured, counters] =
        [96, 16].map(|size| Buffer::new(device(), size, MemoryUse::Static).unwrap());
    let targets =
        FeedbackTargets { buffers: [Some((captured.clone(), 0..96)), None, None, None], counters };
    let written = scene.recorder.begin_query(QueryKind::PrimitivesWritten(0)).unwrap();
    for x in 0..3 {
        scene.recorder.set_feedback(Some(&targets).filter(|_| x != 1));
        scene.draw_column(x);
    }
    scene.recorder.set_feedback(None);
    scene.recorder.end_query(&written).unwrap();
    scene.tint(RED);
    scene.recorder.set_vertex_buffer(0, &captured, 0);
    scene.recorder.draw_feedback(&targets.counters, 0, 8, 1).unwrap();
    assert_eq!(scene.row(), [RED, GREEN, RED]);
    assert_eq!(scene.recorder.query_result(&written, true), Ok(Some(4)));
}

#[test]
fn indirect_draws_read_the_indices_of_pooled_buffers() {
    let mut scene = Scene::new();
    let new = |data: &[u8]| Buffer::with_data(device(), data, MemoryUse::Dynamic).unwrap();
    let vertices = new(bytemuck::bytes_of(&[0, 1, 2, 3].map(column)));
    let arguments = new(bytemuck::bytes_of(&[6u32, 1, 0, 0, 0]));
    let indices = new(&[0; 12]);
    scene.recorder.set_vertex_buffer(0, &vertices, 0);
    scene.recorder.set_index_buffer(&indices, IndexType::U16);
    let draw = IndirectDraw {
        indexed: true,
        buffer: &arguments,
        offset: 0,
        stride: 0,
        count: 1,
        count_buffer: None,
    };
    for x in [1, 3] {
        let numbers = [0u16, 1, 2, 3, 4, 5].map(|index| 6 * x + index);
        scene.recorder.write_buffer(&indices, 0, bytemuck::bytes_of(&numbers)).unwrap();
        scene.recorder.draw_indirect(&draw).unwrap();
    }
    assert_eq!(scene.row(), [BLACK, GREEN, BLACK, GREEN]);
}

#[test]
fn labels_across_submits_leave_the_picture_alone() {
    let mut scene = Scene::new();
    scene.target.set_label(b"target \xE9\0");
    scene.recorder.begin_label(b"frame");
    scene.draw_column(0);
    scene.recorder.flush().unwrap();
    scene.recorder.insert_label(b"half way");
    scene.draw_column(1);
    scene.recorder.end_label();
    scene.recorder.end_label();
    assert_eq!(scene.row(), [GREEN, GREEN, BLACK]);
}

#[test]
fn the_picture_is_the_same_before_and_after_a_pipeline_is_optimised() {
    let mut scene = Scene::new();
    for x in 0..SIDE {
        scene.draw_column(x);
        scene.recorder.finish().unwrap();
    }
    assert_eq!(scene.row(), [GREEN; SIDE as usize]);
    assert_eq!(scene.recorder.counters().pipeline_compiles, 1);
}
