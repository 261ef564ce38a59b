//! Memory and functions of the host program.
//!
//! How much memory a GL pointer leads to depends on GL state, such as the pixel store modes or the
//! indices of a later draw, so only `gl` can say. `abi` therefore vouches for each pointer when it
//! makes an [`In`] or an [`Out`], and `gl` asks for as much as the specification says that the
//! program must provide. Pointers may be null or misaligned.
//!
//! Safe code cannot make a pointer, only receive one. What it is trusted with is the count: these
//! types are the one place where that is so, since C gives no other way to know it.

use crate::os::fd::FromRawFd;
use bytemuck::Pod;
use std::borrow::Cow;
use std::cell::RefCell;
use std::ffi::{CStr, c_char};
use std::fs::File;
use std::marker::PhantomData;

/// The program passed null where GL needs memory.
#[derive(Clone, Copy, Debug)]
pub struct NullPointer;

/// A pointer to the program's input, or an offset into a bound buffer.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct In<T>(usize, PhantomData<T>);

/// A pointer to the program's room for results, or an offset into a bound buffer.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Out<T>(usize, PhantomData<T>);

/// The start of `count` elements at `address`, if a slice may cover them.
#[inline]
fn start_of<T>(address: usize, count: usize) -> Result<*mut T, NullPointer> {
    if count == 0 {
        return Ok(std::ptr::dangling_mut());
    }
    let bytes = count.checked_mul(size_of::<T>()).filter(|bytes| *bytes <= isize::MAX as usize);
    let fits = address != 0 && bytes.and_then(|bytes| address.checked_add(bytes)).is_some();
    if fits { Ok(address as *mut T) } else { Err(NullPointer) }
}

impl<T> In<T> {
    pub const NULL: Self = Self(0, PhantomData);

    /// # Safety
    /// The address is null, an offset, or leads to as much readable memory as GL requires of the
    /// call, for as long as GL requires it.
    #[inline]
    pub unsafe fn new(address: usize) -> Self {
        Self(address, PhantomData)
    }

    #[inline]
    pub fn address(self) -> usize {
        self.0
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn cast<U: Pod>(self) -> In<U> {
        In(self.0, PhantomData)
    }

    /// The pointer `bytes` further on. Null stays null, so this is not for offsets into buffers.
    #[inline]
    pub fn skip_bytes(self, bytes: usize) -> Self {
        Self(if self.0 == 0 { 0 } else { self.0.wrapping_add(bytes) }, PhantomData)
    }

    /// The pointer to element `index`.
    pub fn skip(self, index: usize) -> Self {
        self.skip_bytes(index.wrapping_mul(size_of::<T>()))
    }
}

impl<T> In<In<T>> {
    /// One pointer of the program's array of them.
    #[inline]
    pub fn pointer(self, index: usize) -> Result<In<T>, NullPointer> {
        // The call that vouched for the array vouched for what its elements lead to.
        self.cast::<usize>().get(index).map(|address| In(address, PhantomData))
    }
}

impl<T: Pod> In<T> {
    #[inline]
    pub fn read(self) -> Result<T, NullPointer> {
        self.get(0)
    }

    #[inline]
    pub fn get(self, index: usize) -> Result<T, NullPointer> {
        let start = start_of::<T>(self.0, 1)?;
        // SAFETY: `new` vouches for the memory, and any bits are a `T`.
        Ok(unsafe { start.wrapping_add(index).read_unaligned() })
    }

    /// The bytes of the first `count` elements.
    #[inline]
    pub fn bytes(&self, count: usize) -> Result<&[u8], NullPointer> {
        let start = start_of::<T>(self.0, count)?;
        // SAFETY: `new` vouches for the memory, and `start_of` for the length.
        Ok(unsafe { std::slice::from_raw_parts(start.cast(), count * size_of::<T>()) })
    }

    /// The first `count` elements. They are copied only if the pointer is misaligned.
    #[inline]
    pub fn slice(&self, count: usize) -> Result<Cow<'_, [T]>, NullPointer> {
        let bytes = self.bytes(count)?;
        Ok(match bytemuck::try_cast_slice(bytes) {
            Ok(aligned) => Cow::Borrowed(aligned),
            Err(_) => Cow::Owned(bytemuck::pod_collect_to_vec(bytes)),
        })
    }
}

impl In<u8> {
    /// The bytes before the terminating zero.
    pub fn string(&self) -> Result<&[u8], NullPointer> {
        let start = start_of::<c_char>(self.0, 1)?;
        // SAFETY: `new` vouches for the memory, which GL requires to be terminated.
        Ok(unsafe { CStr::from_ptr(start) }.to_bytes())
    }

    /// `length` bytes, or a terminated string if `length` is negative.
    pub fn string_of_length(&self, length: i32) -> Result<&[u8], NullPointer> {
        usize::try_from(length).map_or_else(|_| self.string(), |length| self.bytes(length))
    }
}

impl<T: Pod> Out<T> {
    pub const NULL: Self = Self(0, PhantomData);

    /// # Safety
    /// The address is null, an offset, or leads to as much writable memory as GL requires of the
    /// call, for as long as GL requires it.
    #[inline]
    pub unsafe fn new(address: usize) -> Self {
        Self(address, PhantomData)
    }

    #[inline]
    pub fn address(self) -> usize {
        self.0
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn cast<U: Pod>(self) -> Out<U> {
        Out(self.0, PhantomData)
    }

    /// Stores a result. A null pointer means that the program does not want it.
    #[inline]
    pub fn write(self, value: T) {
        self.set(0, value);
    }

    #[inline]
    pub fn set(self, index: usize, value: T) {
        if let Ok(start) = start_of::<T>(self.0, 1) {
            // SAFETY: `new` vouches for the memory.
            unsafe { start.wrapping_add(index).write_unaligned(value) }
        }
    }

    pub fn write_slice(self, values: &[T]) {
        if let Ok(start) = start_of::<T>(self.0, values.len()) {
            // SAFETY: `new` vouches for the memory. It may be the program's input too.
            unsafe { start.cast::<u8>().copy_from(values.as_ptr().cast(), size_of_val(values)) }
        }
    }

    /// Lets `fill` change the bytes of the first `count` elements.
    ///
    /// An `Out` may be copied, so a thread lends out one at a time: a second would be an alias.
    pub fn fill<R>(
        self,
        count: usize,
        fill: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R, NullPointer> {
        thread_local!(static LENT: RefCell<()> = const { RefCell::new(()) });
        let start = start_of::<T>(self.0, count)?;
        Ok(LENT.with_borrow_mut(|()| {
            // SAFETY: `new` vouches for the memory, and `start_of` for the length.
            fill(unsafe { std::slice::from_raw_parts_mut(start.cast(), count * size_of::<T>()) })
        }))
    }
}

/// What may be written may be read.
impl<T> From<Out<T>> for In<T> {
    fn from(pointer: Out<T>) -> Self {
        Self(pointer.0, PhantomData)
    }
}

/// A file descriptor that the program gives away, if the call succeeds.
#[derive(Debug)]
pub struct Descriptor(i32);

impl Descriptor {
    /// # Safety
    /// If the number is that of an open file, the program will not use it once it has been taken.
    pub unsafe fn new(number: i32) -> Self {
        Self(number)
    }

    /// A descriptor of our own for a file of the program's, if that is open.
    pub fn copy_of(number: i32) -> Option<File> {
        crate::os::fd::duplicate(number)
    }

    pub fn duplicate(&self) -> Option<File> {
        Self::copy_of(self.0)
    }

    /// Closes the program's descriptor. The result is not inherited by programs that it starts.
    pub fn take(self) -> Option<File> {
        // SAFETY: the file is open, and `new` vouches that it is ours now.
        self.duplicate().inspect(|_| drop(unsafe { File::from_raw_fd(self.0) }))
    }
}

/// The program's `GLDEBUGPROC`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Callback(usize);

impl Callback {
    /// # Safety
    /// The address is null or that of a `GLDEBUGPROC`.
    pub unsafe fn new(address: usize) -> Self {
        Self(address)
    }

    pub fn address(self) -> usize {
        self.0
    }

    /// Passes on a message with its source, type, id and severity.
    pub fn call(self, [source, kind, id, severity]: [u32; 4], text: &[u8], user: usize) {
        type Function = extern "system" fn(u32, u32, u32, u32, i32, *const u8, usize);
        // SAFETY: `new` vouches for the signature, and null is `None`.
        let function = unsafe { std::mem::transmute::<usize, Option<Function>>(self.0) };
        let terminated = [text, &[0]].concat();
        if let Some(function) = function {
            function(source, kind, id, severity, text.len() as i32, terminated.as_ptr(), user);
        }
    }
}
