use crate::scene::*;
use tachylite::gpu::*;

#[test]
fn a_query_spans_passes_and_submits_but_not_internal_draws() {
    let mut scene = Scene::new();
    let query = scene.recorder.begin_query(QueryKind::SamplesPassed).unwrap();
    scene.draw_column(0);
    scene.recorder.barrier();
    scene.draw_column(1);
    scene.recorder.set_internal(true);
    scene.draw_column(2);
    scene.recorder.set_internal(false);
    scene.recorder.flush().unwrap();
    scene.draw_column(3);
    scene.recorder.end_query(&query).unwrap();
    scene.draw_column(4);
    assert_eq!(scene.recorder.query_result(&query, true), Ok(Some(u64::from(3 * SIDE))));
}

#[test]
fn overlapping_statistics_count_their_own_draws() {
    if !device().capabilities().pipeline_statistics {
        return;
    }
    let mut scene = Scene::new();
    let vertices =
        scene.recorder.begin_query(QueryKind::Statistic(Statistic::InputVertices)).unwrap();
    scene.draw_column(0);
    let primitives = scene.recorder.begin_query(QueryKind::PrimitivesGenerated(0)).unwrap();
    scene.draw_column(1);
    scene.recorder.end_query(&vertices).unwrap();
    scene.draw_column(2);
    scene.recorder.end_query(&primitives).unwrap();
    let results = [vertices, primitives].map(|query| scene.recorder.query_result(&query, true));
    assert_eq!(results, [Ok(Some(12)), Ok(Some(4))]);
}

#[test]
fn elapsed_time_lies_between_the_timestamps_around_it() {
    let mut scene = Scene::new();
    let before = scene.recorder.timestamp().unwrap();
    let elapsed = scene.recorder.begin_query(QueryKind::TimeElapsed).unwrap();
    scene.draw_column(0);
    scene.recorder.end_query(&elapsed).unwrap();
    let after = scene.recorder.timestamp().unwrap();
    let [before, elapsed, after] = [before, elapsed, after]
        .map(|query| scene.recorder.query_result(&query, true).unwrap().unwrap());
    assert!(elapsed <= after - before);
}
