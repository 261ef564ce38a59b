//! Merging draws and moving uploads earlier must not change the picture.

use std::process::Command;

use super::*;

const SEEDS: u64 = 40;
const STEPS: usize = 120;
/// Set in the copy of this test that runs without the optimisations. Settings are read once in a
/// process, so that copy needs a process of its own.
const CHILD: &str = "MERGING_TEST_CHILD";

const MODES: [u32; 8] =
    [POINTS, LINES, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN, QUADS, QUAD_STRIP, POLYGON];
const VERTICES: usize = 8;

/// A linear congruential generator, so that both processes make the same calls.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn bytes(&mut self) -> [u8; 4] {
        [(); 4].map(|()| self.below(256) as u8)
    }

    fn positions(&mut self) -> [[f32; 2]; VERTICES] {
        [(); VERTICES].map(|()| [(); 2].map(|()| self.below(64) as f32 / 32.0 - 0.99))
    }
}

fn random_block(dice: &mut Dice) {
    unsafe {
        glBegin(dice.pick(&MODES));
        for position in &dice.positions()[dice.below(VERTICES)..] {
            if dice.below(3) == 0 {
                glColor4ubv(dice.bytes().as_ptr());
            }
            glVertex2fv(position.as_ptr());
        }
        glEnd();
    }
}

fn random_array_draw(dice: &mut Dice, resident: u32) {
    let (positions, indices) = (dice.positions(), [(); 6].map(|()| dice.below(VERTICES) as u8));
    let (source, pointer) = dice.pick(&[(resident, null()), (0, positions.as_ptr().cast())]);
    let mode = dice.pick(&MODES);
    unsafe {
        glBindBuffer(ARRAY_BUFFER, source);
        glVertexPointer(2, FLOAT, 0, pointer);
        for _ in 0..=dice.below(3) {
            match dice.below(2) {
                0 => glDrawArrays(mode, dice.below(4) as i32, dice.below(6) as i32),
                _ => glDrawElements(
                    mode,
                    dice.below(7) as i32,
                    UNSIGNED_BYTE,
                    indices.as_ptr().cast(),
                ),
            }
        }
    }
}

fn random_step(dice: &mut Dice, resident: u32, listed: u32) {
    unsafe {
        match dice.below(16) {
            0..=3 => random_block(dice),
            4..=7 => random_array_draw(dice, resident),
            8 => glCallList(listed),
            9 => {
                glBindBuffer(ARRAY_BUFFER, resident);
                let size = 8 * dice.below(VERTICES + 1) as isize;
                glBufferSubData(ARRAY_BUFFER, 0, size, dice.positions().as_ptr().cast());
            }
            10 => glTexSubImage2D(
                TEXTURE_2D,
                0,
                0,
                0,
                1,
                1,
                RGBA,
                UNSIGNED_BYTE,
                dice.bytes().as_ptr().cast(),
            ),
            11 => glCopyTexSubImage2D(TEXTURE_2D, 0, 0, 0, dice.below(16) as i32, HALF, 1, 1),
            12 => glColor4ubv(dice.bytes().as_ptr()),
            13 => glTranslatef(dice.pick(&[-0.125, 0.125]), 0.0, 0.0),
            14 => glEnable(dice.pick(&[TEXTURE_2D, CULL_FACE])),
            _ => glDisable(dice.pick(&[TEXTURE_2D, CULL_FACE])),
        }
    }
}

/// One line for each seed, with every pixel of its picture.
fn pictures() -> Vec<String> {
    let _gl = Gl::compatibility();
    let picture = |seed| unsafe {
        let mut dice = Dice(seed);
        let resident = buffer(ARRAY_BUFFER, &dice.positions());
        let listed = list(|| (0..4).for_each(|_| random_block(&mut dice)));
        enable_texture(RGBA, &[[255; 4]]);
        glLoadIdentity();
        glClear(COLOR_BUFFER_BIT);
        // Blending keeps the order of the draws visible, and flat shading the provoking vertex.
        glEnable(BLEND);
        glBlendFunc(SRC_ALPHA, ONE_MINUS_SRC_ALPHA);
        glShadeModel(FLAT);
        glEnableClientState(VERTEX_ARRAY);
        (0..STEPS).for_each(|_| random_step(&mut dice, resident, listed));
        let mut pixels = [0u32; (SIZE * SIZE) as usize];
        glReadPixels(0, 0, SIZE, SIZE, RGBA, UNSIGNED_BYTE, pixels.as_mut_ptr().cast());
        assert!(pixels.iter().any(|pixel| *pixel != pixels[0]), "seed {seed} drew nothing");
        format!("picture {seed}: {pixels:x?}")
    };
    (0..SEEDS).map(picture).collect()
}

#[test]
fn random_draws_look_the_same_without_merging_and_reordering() {
    let pictures = pictures();
    if std::env::var_os(CHILD).is_some() {
        return println!("\n{}", pictures.join("\n"));
    }
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["random_draws_look_the_same_without_merging", "--nocapture"])
        .envs([(CHILD, "1"), ("TACHYLITE_MERGE_DRAWS", "0"), ("TACHYLITE_REORDER_UPLOADS", "0")])
        .output()
        .unwrap();
    assert!(child.status.success(), "{}", String::from_utf8_lossy(&child.stderr));
    let text = String::from_utf8_lossy(&child.stdout);
    let plain: Vec<_> = text.lines().filter(|line| line.starts_with("picture ")).collect();
    assert_eq!(plain.len(), pictures.len());
    pictures.iter().zip(plain).for_each(|(merged, plain)| assert_eq!(merged, plain));
}
