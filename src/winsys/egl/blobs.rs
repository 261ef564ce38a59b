//! `EGL_ANDROID_blob_cache`: the program keeps our compiled shaders, in place of the disk cache.

use super::enums::BAD_PARAMETER;
use super::{Display, Result, require};
use crate::config::cache::{self, Keeper};

/// `EGLSetBlobFuncANDROID`: a key and its size, then a value and its size.
pub type SetBlob = extern "C" fn(*const u8, isize, *const u8, isize);
/// `EGLGetBlobFuncANDROID`. It returns the value's size, and stores the value only if that fits.
pub type GetBlob = extern "C" fn(*const u8, isize, *mut u8, isize) -> isize;

/// Anything larger is not a value of ours.
const LARGEST_VALUE: isize = 1 << 28;

struct Functions(SetBlob, GetBlob);

impl Keeper for Functions {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>> {
        let get = |room: &mut [u8]| {
            self.1(key.as_ptr(), key.len() as isize, room.as_mut_ptr(), room.len() as isize)
        };
        let size = Some(get(&mut [])).filter(|size| (1..=LARGEST_VALUE).contains(size))?;
        let mut value = vec![0; size as usize];
        (get(&mut value) == size).then_some(value)
    }

    fn put(&self, key: &[u8], value: &[u8]) {
        self.0(key.as_ptr(), key.len() as isize, value.as_ptr(), value.len() as isize);
    }
}

/// Has a display's functions used until it is dropped. There is one cache in a process, so the display
/// that set its functions last is the one that keeps everything.
pub(super) struct Blobs(usize);

impl Drop for Blobs {
    fn drop(&mut self) {
        cache::remove_keeper(self.0);
    }
}

impl Display {
    pub fn set_blob_functions(&self, set: Option<SetBlob>, get: Option<GetBlob>) -> Result {
        let mut objects = self.objects()?;
        require(objects.blobs.is_none(), BAD_PARAMETER, "the display already has its functions")?;
        require(set.is_some() && get.is_some(), BAD_PARAMETER, "a function is null")?;
        if let Some((set, get)) = set.zip(get) {
            cache::add_keeper(self.handle, Box::new(Functions(set, get)));
            objects.blobs = Some(Blobs(self.handle));
        }
        Ok(())
    }
}
