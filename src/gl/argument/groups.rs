//! Parameters that stand for several neighbouring C arguments.

use super::{Argument, decode};
use crate::client::Out;
use crate::gl::{Features, GlResult};
use crate::gpu::Rect;

/// The one to three numbers that a texture command gives along the axes. The others are `ABSENT`.
#[derive(Clone, Copy, Debug)]
pub struct Axes<T, const ABSENT: u8> {
    pub axes: [T; 3],
    pub dimensions: usize,
}

pub type Size = Axes<u32, 1>;
pub type Offset = Axes<i32, 0>;

impl<T: Argument<i32> + Copy + From<u8>, const ABSENT: u8, const N: usize> Argument<[i32; N]>
    for Axes<T, ABSENT>
{
    fn decode(raw: [i32; N], features: &Features) -> GlResult<Self> {
        let mut axes = [ABSENT.into(); 3];
        for (axis, raw) in axes.iter_mut().zip(raw) {
            *axis = decode(raw, features)?;
        }
        Ok(Self { axes, dimensions: N })
    }
}

/// Room for a string and for its length.
#[derive(Clone, Copy, Debug)]
pub struct Text {
    pub capacity: usize,
    pub length: Out<i32>,
    pub bytes: Out<u8>,
}

impl Text {
    /// Stores as much as fits with a terminating zero, and the number of bytes before that zero.
    pub fn write(self, text: &[u8]) -> GlResult {
        let kept = text.len().min(self.capacity.saturating_sub(1));
        if self.capacity > 0 {
            self.bytes.write_slice(&text[..kept]);
            self.bytes.set(kept, 0);
        }
        self.length.write(kept as i32);
        Ok(())
    }

    /// The same, but a call that gives no room learns the whole length.
    pub fn write_or_measure(self, text: &[u8]) -> GlResult {
        if self.capacity > 0 && !self.bytes.is_null() {
            return self.write(text);
        }
        self.length.write(text.len() as i32);
        Ok(())
    }
}

conversions! {
    (i32, Out<i32>, Out<u8>) => Text: |(capacity, length, bytes), features| {
        Ok(Self { capacity: decode(capacity, features)?, length, bytes })
    };
    [i32; 4] => Rect: |[x, y, width, height], features| {
        Ok(Self { x, y, width: decode(width, features)?, height: decode(height, features)? })
    };
}
