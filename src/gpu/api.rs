//! The public interface, whose bodies follow.
use super::*;
use crate::format::Format;
use crate::shader::generate::Generated;
use std::ffi::c_void;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("out of memory")]
    OutOfMemory,
    #[error("the Vulkan device was lost")]
    DeviceLost,
    #[error("the window is gone")]
    SurfaceLost,
    #[error("the Vulkan driver does not support {0}")]
    Unsupported(&'static str),
}
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

// ---- Device

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeviceKind {
    Discrete,
    Integrated,
    Virtual,
    Cpu,
    Other,
}
#[derive(Clone, Debug)]
pub struct DeviceInfo {
    pub name: String,
    pub driver: String,
    pub kind: DeviceKind,
    pub api_version: [u32; 3],
    pub vendor_id: u32,
    pub device_id: u32,
    pub memory_bytes: u64,
    /// Why the library cannot use this device, if it cannot.
    pub unusable: Option<String>,
}
bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct FormatFeatures: u16 {
        const SAMPLED = 1; const LINEAR_FILTER = 2; const COLOR_TARGET = 4; const BLEND = 8;
        const DEPTH_STENCIL_TARGET = 16; const STORAGE = 32; const STORAGE_ATOMIC = 64;
        const BLIT_SOURCE = 128; const BLIT_DESTINATION = 256; const TEXEL_BUFFER = 512; const STORAGE_TEXEL_BUFFER = 1024;
    }
}
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FormatSupport {
    pub features: FormatFeatures,
    /// A mask: `sample_counts & 4 != 0` allows 4 samples.
    pub sample_counts: u32,
}
/// Totals since a recorder was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub draws: u64,
    pub passes: u64,
    pub barriers: u64,
    pub submits: u64,
    pub waits: u64,
    pub uploads: u64,
    pub pipeline_compiles: u64,
}
pub struct Device(());
impl Device {
    /// Opens the device that the settings choose, once. The error has been logged.
    pub fn get() -> Result<&'static Device, &'static str> {
        todo!()
    }
    pub fn list() -> Result<Vec<DeviceInfo>, String> {
        todo!()
    }
    pub fn info(&self) -> &DeviceInfo {
        todo!()
    }
    pub fn capabilities(&self) -> &Capabilities {
        todo!()
    }
    pub fn format_support(&self, format: Format) -> FormatSupport {
        todo!()
    }
    pub fn supports_vertex_format(&self, format: VertexFormat) -> bool {
        todo!()
    }
    pub fn is_lost(&self) -> bool {
        todo!()
    }
    /// Errors from the validation layer so far in this process (each is also logged).
    pub fn validation_errors(&self) -> Vec<String> {
        todo!()
    }
    /// For tests: this thread's allocation after the next `after` fails, once. `None` disarms.
    pub fn fail_allocation(&self, after: Option<u32>) {
        todo!()
    }
    /// For tests: behave from now on as if the device were lost.
    pub fn lose(&self) {
        todo!()
    }
    /// Cached.
    pub fn sampler(&'static self, description: &SamplerDescription) -> Result<Arc<Sampler>> {
        todo!()
    }
}

// ---- Buffers

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemoryUse {
    /// Written rarely, read by the GPU often.
    Static,
    /// Written by the CPU often.
    Dynamic,
    /// Read by the CPU.
    Readback,
    /// Mapped for as long as the caller likes: its address never changes.
    Persistent,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapMode {
    /// Waits for the GPU's writes.
    Read,
    /// Waits for the GPU's reads and writes, unless a small buffer can move instead.
    Write,
    /// The whole buffer's contents may be lost. Does not wait.
    Discard,
    /// Does not wait.
    Unsynchronized,
}
/// The handle is stable. When the storage behind it moves, the recorder refreshes its own bindings.
#[derive(Debug)]
pub struct Buffer(());
impl Buffer {
    /// Zeroed. A size of zero is allowed.
    pub fn new(device: &'static Device, size: usize, memory: MemoryUse) -> Result<Arc<Buffer>> {
        todo!()
    }
    pub fn with_data(
        device: &'static Device,
        data: &[u8],
        memory: MemoryUse,
    ) -> Result<Arc<Buffer>> {
        todo!()
    }
    /// Wraps host memory such as an XShm segment. Needs `host_memory_import`.
    /// # Safety
    /// Both are multiples of `Limits::host_memory_alignment`; the memory outlives the GPU's use of it.
    pub unsafe fn from_host_memory(
        device: &'static Device,
        memory: *mut u8,
        size: usize,
    ) -> Result<Arc<Buffer>> {
        todo!()
    }
    pub fn size(&self) -> usize {
        todo!()
    }
    /// Whether unfinished commands use it.
    pub fn is_busy(&self) -> bool {
        todo!()
    }
    /// Changes whenever a recorder writes or maps it for writing, or records a GPU write. For caches of index ranges.
    pub fn version(&self) -> u64 {
        todo!()
    }
    /// Reads a host-visible buffer (any but `Static`) without waiting, as after `Fence::wait`.
    pub fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> Option<R> {
        todo!()
    }
}
/// A buffer as texels. Follows the buffer when its storage moves.
#[derive(Debug)]
pub struct BufferView(());
impl BufferView {
    pub fn new(
        buffer: &Arc<Buffer>,
        format: Format,
        range: Range<usize>,
    ) -> Result<Arc<BufferView>> {
        todo!()
    }
}

// ---- Images

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageKind {
    D1,
    D2,
    D3,
    /** `layers` counts faces, and is a multiple of 6. */
    Cube,
}
/// An image can be used in every way that its format supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDescription {
    pub kind: ImageKind,
    pub format: Format,
    /// Width, height and depth. Unused dimensions are 1.
    pub size: [u32; 3],
    pub levels: u32,
    pub layers: u32,
    pub samples: u32,
}
impl ImageDescription {
    /// One level and one layer.
    pub fn plain(format: Format, width: u32, height: u32, samples: u32) -> Self {
        todo!()
    }
    pub fn level_size(&self, level: u32) -> [u32; 3] {
        todo!()
    }
}
#[derive(Debug)]
pub struct Image(());
impl Image {
    /// Reads as zero until written.
    pub fn new(device: &'static Device, description: &ImageDescription) -> Result<Arc<Image>> {
        todo!()
    }
    pub fn description(&self) -> &ImageDescription {
        todo!()
    }
    pub fn aspects(&self) -> Aspects {
        todo!()
    }
    /// Cached in the image (a lock and a search): keep the result on hot paths.
    pub fn view(self: &Arc<Self>, description: &ViewDescription) -> Result<ImageView> {
        todo!()
    }
    /// A view to render to. `layers` are slices of a 3D image.
    pub fn target_view(
        self: &Arc<Self>,
        format: Format,
        level: u32,
        layers: Range<u32>,
    ) -> Result<ImageView> {
        todo!()
    }
    /// The whole of one level.
    pub fn level_region(&self, level: u32) -> ImageRegion {
        todo!()
    }
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViewKind {
    D1,
    D2,
    D3,
    Cube,
    D1Array,
    D2Array,
    CubeArray,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    Zero = 1,
    One,
    Red,
    Green,
    Blue,
    Alpha,
}
impl Swizzle {
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewDescription {
    pub kind: ViewKind,
    pub format: Format,
    /// One aspect, to sample.
    pub aspects: Aspects,
    pub base_level: u32,
    pub levels: u32,
    pub base_layer: u32,
    pub layers: u32,
    pub swizzle: [Swizzle; 4],
}
/// A plain value (no `Arc` needed) that keeps its image alive. Equality is one compare.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImageView(());
impl ImageView {
    pub fn image(&self) -> &Arc<Image> {
        todo!()
    }
    pub fn description(&self) -> &ViewDescription {
        todo!()
    }
}
/// A box in one level. z counts slices of a 3D image and layers of any other (1D arrays too).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageRegion {
    pub level: u32,
    pub offset: [u32; 3],
    pub size: [u32; 3],
    pub aspects: Aspects,
}
/// Where texels lie in a buffer. Lengths are in texels, and zero means tightly packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BufferLayout {
    /** A multiple of 4 and of the texel size. */
    pub offset: usize,
    pub row_length: u32,
    pub image_height: u32,
}
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    #[default]
    Nearest,
    Linear,
}
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum AddressMode {
    #[default]
    Repeat,
    MirroredRepeat,
    ClampToEdge,
    ClampToBorder,
    MirrorClampToEdge,
}
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Reduction {
    #[default]
    Average,
    Min,
    Max,
}
/// The default samples the nearest texel of the base level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SamplerDescription {
    pub mag_filter: Filter,
    pub min_filter: Filter,
    /// `None` samples only the view's base level.
    pub mipmap_filter: Option<Filter>,
    pub address: [AddressMode; 3],
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    /// Off at 1 or less.
    pub max_anisotropy: f32,
    pub compare: Option<CompareOp>,
    pub reduction: Reduction,
    /// Without `custom_border_color`, the nearest of Vulkan's three.
    pub border: ColorBits,
    pub integer_border: bool,
    pub non_seamless_cube: bool,
}
#[derive(Debug)]
pub struct Sampler(());

// ---- Programs

#[derive(Debug)]
pub struct Program(());
impl Program {
    /// Any thread may call it.
    pub fn new(device: &'static Device, generated: &Generated) -> Result<Arc<Program>> {
        todo!()
    }
    /// Does ahead of time what would stall the first draw. For link time, on a worker thread.
    pub fn prepare(&self) {
        todo!()
    }
}

// ---- Recording

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RenderTargets {
    pub colors: [Option<ImageView>; MAX_COLOR_TARGETS],
    /// Both may be views of one image (then the same view), or one may be absent.
    pub depth: Option<ImageView>,
    pub stencil: Option<ImageView>,
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
}
/// Clears whole texels of the render targets, in every layer. Masked clears must be drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clear {
    pub colors: [Option<ColorBits>; MAX_COLOR_TARGETS],
    pub depth: Option<f32>,
    pub stencil: Option<u8>,
}
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClearValue {
    Color(ColorBits),
    DepthStencil(f32, u8),
}
/// A run of vertices, or of indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Draw {
    pub first: u32,
    pub count: u32,
    /** Only indexed draws read it. */
    pub base_vertex: i32,
    pub first_instance: u32,
    pub instances: u32,
}
impl Draw {
    pub const fn new(first: u32, count: u32) -> Self {
        Self { first, count, base_vertex: 0, first_instance: 0, instances: 1 }
    }
}
#[derive(Clone, Copy, Debug)]
pub struct IndirectDraw<'a> {
    pub indexed: bool,
    pub buffer: &'a Arc<Buffer>,
    pub offset: usize,
    pub stride: u32,
    /// The number of draws, or the most when `count_buffer` holds the number.
    pub count: u32,
    pub count_buffer: Option<(&'a Arc<Buffer>, usize)>,
}
#[derive(Clone, Debug)]
pub struct FeedbackTargets {
    pub buffers: [Option<(Arc<Buffer>, Range<usize>)>; MAX_FEEDBACK_BUFFERS],
    /// 16 bytes: a `u32` count of bytes written for each buffer. A new `Buffer` begins, an old one resumes.
    pub counters: Arc<Buffer>,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    InputVertices,
    InputPrimitives,
    VertexInvocations,
    GeometryInvocations,
    GeometryPrimitives,
    ClippingInput,
    ClippingOutput,
    FragmentInvocations,
    ControlPatches,
    EvaluationInvocations,
    ComputeInvocations,
}
/// Any queries may be active together. Numbers are vertex streams; booleans come back as 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    SamplesPassed,
    AnySamplesPassed,
    /** Nanoseconds. */
    TimeElapsed,
    PrimitivesGenerated(u8),
    PrimitivesWritten(u8),
    /** `None` means any stream. */
    FeedbackOverflow(Option<u8>),
    Statistic(Statistic),
}
#[derive(Debug)]
pub struct Query(());
/// A point in the device's work. Any thread may test or wait for it.
#[derive(Clone, Copy, Debug)]
pub struct Fence(());
impl Fence {
    pub fn is_signaled(&self) -> bool {
        todo!()
    }
    /// Whether it was signalled in time. A lost device signals everything.
    pub fn wait(&self, timeout: Duration) -> bool {
        todo!()
    }
}

/// State persists across submits. Ranges must lie inside their resources, except that bindings are clipped.
pub struct Recorder(());
impl Recorder {
    pub fn new(device: &'static Device) -> Result<Recorder> {
        todo!()
    }
    pub fn device(&self) -> &'static Device {
        todo!()
    }
    pub fn counters(&self) -> Counters {
        todo!()
    }

    pub fn set_render_targets(&mut self, targets: &RenderTargets) {
        todo!()
    }
    /// Changing the program unsets all bindings: set each of the new one's before drawing.
    pub fn set_program(&mut self, program: &Arc<Program>) {
        todo!()
    }
    pub fn set_input_assembly(&mut self, state: InputAssembly) {
        todo!()
    }
    pub fn set_raster(&mut self, state: &RasterState) {
        todo!()
    }
    pub fn set_depth_stencil(&mut self, state: &DepthStencilState) {
        todo!()
    }
    pub fn set_blend(&mut self, state: &BlendState) {
        todo!()
    }
    pub fn set_multisample(&mut self, state: &MultisampleState) {
        todo!()
    }
    /// Two slices of one length, from 1 to 16.
    pub fn set_viewports(&mut self, viewports: &[Viewport], scissors: &[Rect]) {
        todo!()
    }
    /// Must cover every input of the program.
    pub fn set_vertex_layout(&mut self, attributes: &[VertexAttribute]) {
        todo!()
    }
    pub fn set_vertex_buffer(&mut self, slot: usize, buffer: &Arc<Buffer>, offset: usize) {
        todo!()
    }
    /// Binds the whole buffer: put any byte offset into `Draw::first`.
    pub fn set_index_buffer(&mut self, buffer: &Arc<Buffer>, index_type: IndexType) {
        todo!()
    }

    // `index` is a position in `Generated::bindings`. `None` binds a dummy that reads zero.
    /// Streams a uniform block. It stays bound until replaced or the program changes.
    pub fn set_uniform_data(&mut self, index: usize, data: &[u8]) -> Result {
        todo!()
    }
    /// A uniform or storage buffer.
    pub fn set_buffer(&mut self, index: usize, buffer: Option<(&Arc<Buffer>, Range<usize>)>) {
        todo!()
    }
    /// `None` samples as (0, 0, 0, 1).
    pub fn set_texture(&mut self, index: usize, texture: Option<(&ImageView, &Arc<Sampler>)>) {
        todo!()
    }
    pub fn set_storage_image(&mut self, index: usize, view: Option<&ImageView>) {
        todo!()
    }
    /// A sampled or storage texel buffer.
    pub fn set_texel_buffer(&mut self, index: usize, view: Option<&Arc<BufferView>>) {
        todo!()
    }

    /// Streams `count` vertices, binds the ring to `slot` and returns the first vertex's number. Consecutive calls with one stride leave the binding alone, so their draws merge.
    pub fn stream_vertices(
        &mut self,
        slot: usize,
        stride: usize,
        count: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<u32> {
        todo!()
    }
    /// Streams bytes and binds them to `slot`, with vertex 0 at their start.
    pub fn stream_vertex_buffer(
        &mut self,
        slot: usize,
        size: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result {
        todo!()
    }
    /// Streams indices, binds the ring and returns the first index's position.
    pub fn stream_indices(
        &mut self,
        index_type: IndexType,
        count: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<u32> {
        todo!()
    }

    pub fn draw(&mut self, draw: Draw) -> Result {
        todo!()
    }
    pub fn draw_indexed(&mut self, draw: Draw) -> Result {
        todo!()
    }
    pub fn draw_indirect(&mut self, draw: &IndirectDraw) -> Result {
        todo!()
    }
    /// Draws as many vertices as `counters[buffer] / stride`.
    pub fn draw_feedback(
        &mut self,
        counters: &Arc<Buffer>,
        buffer: usize,
        stride: u32,
        instances: u32,
    ) -> Result {
        todo!()
    }
    pub fn dispatch(&mut self, groups: [u32; 3]) -> Result {
        todo!()
    }
    pub fn dispatch_indirect(&mut self, buffer: &Arc<Buffer>, offset: usize) -> Result {
        todo!()
    }
    pub fn clear(&mut self, clear: &Clear, area: Rect) -> Result {
        todo!()
    }
    /// Makes earlier shader and attachment writes visible to later draws.
    pub fn barrier(&mut self) {
        todo!()
    }
    /// `None` pauses or ends capture.
    pub fn set_feedback(&mut self, targets: Option<&FeedbackTargets>) {
        todo!()
    }

    /// Never waits.
    pub fn write_buffer(&mut self, buffer: &Arc<Buffer>, offset: usize, data: &[u8]) -> Result {
        todo!()
    }
    /// Waits for the GPU's writes, if there are any. The bytes borrow the recorder.
    pub fn read_buffer<'a>(
        &'a mut self,
        buffer: &'a Arc<Buffer>,
        range: Range<usize>,
    ) -> Result<&'a [u8]> {
        todo!()
    }
    /// Like `read_buffer`, but lets `read` use the recorder, to stream what it converts.
    pub fn with_buffer<R>(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        read: impl FnOnce(&mut Recorder, &[u8]) -> R,
    ) -> Result<R> {
        todo!()
    }
    /// Changes bytes in place on the CPU, as mapping with `MapMode::Write` would.
    pub fn modify_buffer<R>(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        modify: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        todo!()
    }
    /// The coherent address of byte 0. It holds until the next write or map, or for ever if `Persistent`. No unmap is needed.
    pub fn map_buffer(&mut self, buffer: &Arc<Buffer>, mode: MapMode) -> Result<*mut u8> {
        todo!()
    }
    pub fn copy_buffer(
        &mut self,
        source: &Arc<Buffer>,
        source_offset: usize,
        destination: &Arc<Buffer>,
        destination_offset: usize,
        size: usize,
    ) -> Result {
        todo!()
    }
    /// Repeats `pattern`, whose length divides the range's.
    pub fn fill_buffer(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        pattern: &[u8],
    ) -> Result {
        todo!()
    }

    // Buffer transfers take one aspect. Depth is 2 bytes (D16) or 4 (D24 in the low bits, or a float); stencil is 1 byte.
    /// `fill` gets tightly packed texels or blocks.
    pub fn write_image(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result {
        todo!()
    }
    /// Waits, and hands tightly packed texels or blocks to `read`. Not for multisampled images.
    pub fn read_image<R>(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        todo!()
    }
    pub fn copy_buffer_to_image(
        &mut self,
        buffer: &Arc<Buffer>,
        layout: BufferLayout,
        image: &Arc<Image>,
        region: &ImageRegion,
    ) -> Result {
        todo!()
    }
    pub fn copy_image_to_buffer(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        buffer: &Arc<Buffer>,
        layout: BufferLayout,
    ) -> Result {
        todo!()
    }
    /// Copies bits between formats of one block size, with equal sample counts. The size is in source texels.
    pub fn copy_image(
        &mut self,
        source: &Arc<Image>,
        region: &ImageRegion,
        destination: &Arc<Image>,
        level: u32,
        offset: [u32; 3],
    ) -> Result {
        todo!()
    }
    /// Scales and converts between single-sampled images with the BLIT features. `flip` mirrors x and y.
    pub fn blit_image(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        destination: &Arc<Image>,
        to: &ImageRegion,
        flip: [bool; 2],
        filter: Filter,
    ) -> Result {
        todo!()
    }
    /// Between images of one format. Depth and stencil take sample 0.
    pub fn resolve_image(
        &mut self,
        source: &Arc<Image>,
        region: &ImageRegion,
        destination: &Arc<Image>,
        level: u32,
        offset: [u32; 3],
    ) -> Result {
        todo!()
    }
    /// Any box of a renderable format; whole levels of any other uncompressed one.
    pub fn clear_image(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        value: ClearValue,
    ) -> Result {
        todo!()
    }
    /// Fills the rest of `levels` from the first. Needs both BLIT features.
    pub fn generate_mipmaps(
        &mut self,
        image: &Arc<Image>,
        levels: Range<u32>,
        layers: Range<u32>,
    ) -> Result {
        todo!()
    }

    pub fn begin_query(&mut self, kind: QueryKind) -> Result<Arc<Query>> {
        todo!()
    }
    pub fn end_query(&mut self, query: &Arc<Query>) -> Result {
        todo!()
    }
    /// An ended query whose result is the GPU's clock in nanoseconds.
    pub fn timestamp(&mut self) -> Result<Arc<Query>> {
        todo!()
    }
    /// Submits if it must. `None` only when not waiting.
    pub fn query_result(&mut self, query: &Arc<Query>, wait: bool) -> Result<Option<u64>> {
        todo!()
    }
    /// While true, draws are hidden from queries and transform feedback: for blits and clears that draw.
    pub fn set_internal(&mut self, internal: bool) {
        todo!()
    }

    pub fn flush(&mut self) -> Result {
        todo!()
    }
    pub fn finish(&mut self) -> Result {
        todo!()
    }
    /// Flushes.
    pub fn fence(&mut self) -> Result<Fence> {
        todo!()
    }
    /// Marks a place for Vulkan debuggers.
    pub fn insert_label(&mut self, text: &str) {
        todo!()
    }

    /// Flushes, and shows level 0 of a colour image (multisampled too) the right way up, scaled to the window.
    pub fn present(&mut self, swapchain: &mut Swapchain, image: &Arc<Image>) -> Result {
        todo!()
    }
    /// Flushes, and copies a colour image into `buffer` as tight rows of B, G, R, A bytes, top row first. Does not wait.
    pub fn capture_frame(&mut self, image: &Arc<Image>, buffer: &Arc<Buffer>) -> Result<Fence> {
        todo!()
    }
}

// ---- Presentation

#[derive(Clone, Copy, Debug)]
pub enum WindowHandle {
    Xlib { display: *mut c_void, window: std::ffi::c_ulong },
    Xcb { connection: *mut c_void, window: u32 },
    Wayland { display: *mut c_void, surface: *mut c_void },
}
pub struct Swapchain(());
impl Swapchain {
    /// # Safety
    /// The handles stay valid until it is dropped.
    pub unsafe fn new(device: &'static Device, window: WindowHandle) -> Result<Swapchain> {
        todo!()
    }
    /// 0 does not wait for the display, a negative number tears when late, and others wait.
    pub fn set_interval(&mut self, interval: i32) {
        todo!()
    }
    /// Whether the compositor blends the window by its alpha. Off at first.
    pub fn set_transparent(&mut self, transparent: bool) {
        todo!()
    }
}
