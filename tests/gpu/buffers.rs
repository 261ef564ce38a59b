use crate::scene::*;
use tachylite::gpu::*;

/// Draws two columns from one buffer that is rewritten in between, and counts the passes.
fn passes_with_a_rewrite(size: usize, memory: MemoryUse) -> u64 {
    let mut scene = Scene::new();
    let buffer = Buffer::new(device(), size, memory).unwrap();
    scene.recorder.set_vertex_buffer(0, &buffer, 0);
    for x in [0, 2] {
        scene.recorder.write_buffer(&buffer, 0, bytemuck::bytes_of(&column(x))).unwrap();
        scene.recorder.draw(Draw::new(0, 6)).unwrap();
    }
    assert_eq!(scene.row(), [GREEN, BLACK, GREEN]);
    scene.recorder.counters().passes
}

#[test]
fn a_small_busy_buffer_is_written_without_breaking_the_pass() {
    assert_eq!(passes_with_a_rewrite(256, MemoryUse::Dynamic), 1);
}

#[test]
fn large_and_persistent_buffers_are_written_in_order() {
    assert_eq!(passes_with_a_rewrite(1 << 20, MemoryUse::Static), 1);
    assert_eq!(passes_with_a_rewrite(2 << 20, MemoryUse::Static), 2);
    assert_eq!(passes_with_a_rewrite(256, MemoryUse::Persistent), 2);
}

#[test]
fn reused_storage_reads_as_zero() {
    let mut scene = Scene::new();
    for size in [0, 3, 5001] {
        drop(Buffer::with_data(device(), &vec![7; size], MemoryUse::Static).unwrap());
        let buffer = Buffer::new(device(), size, MemoryUse::Static).unwrap();
        assert_eq!(scene.recorder.read_buffer(&buffer, 0..size).unwrap(), vec![0; size]);
    }
}

#[test]
fn fills_writes_and_copies_happen_in_order() {
    let mut scene = Scene::new();
    let [first, second] = [(); 2].map(|()| Buffer::new(device(), 8192, MemoryUse::Static).unwrap());
    let recorder = &mut scene.recorder;
    recorder.copy_buffer(&second, 0, &first, 0, 8192).unwrap();
    recorder.fill_buffer(&first, 4..8190, &[1, 2]).unwrap();
    recorder.write_buffer(&first, 8187, &[9]).unwrap();
    recorder.copy_buffer(&first, 8186, &second, 1, 6).unwrap();
    assert_eq!(recorder.read_buffer(&second, 0..7).unwrap(), [0, 1, 9, 1, 2, 0, 0]);
}

#[test]
fn an_impossible_size_is_an_error() {
    assert_eq!(
        Buffer::new(device(), usize::MAX, MemoryUse::Static).err(),
        Some(Error::OutOfMemory)
    );
}

#[test]
fn bytes_that_are_being_read_outlast_any_use_of_their_buffer() {
    let mut scene = Scene::new();
    let buffer = Buffer::with_data(device(), &[1; 256], MemoryUse::Dynamic).unwrap();
    scene.recorder.set_vertex_buffer(0, &buffer, 0);
    scene.recorder.draw(Draw::new(0, 3)).unwrap();
    let read = |recorder: &mut Recorder, bytes: &[u8]| {
        for _ in 0..2 {
            recorder.write_buffer(&buffer, 0, &[2; 256]).unwrap();
            recorder.finish().unwrap();
        }
        Buffer::with_data(device(), &[3; 256], MemoryUse::Dynamic).unwrap();
        bytes.to_vec()
    };
    assert_eq!(scene.recorder.with_buffer(&buffer, 0..256, read).unwrap(), [1; 256]);
}
