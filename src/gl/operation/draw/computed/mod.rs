//! Geometry shaders, transform feedback and counts of primitives, on devices that lack them.
//!
//! The CPU lists the corners of the draw's primitives. Compute shaders then fetch their attributes,
//! run the vertex and the geometry shader, list what those made, and capture it. All of that stays in
//! one buffer, from which an indirect draw *replays* the primitives if the device could not make them.

mod attributes;
mod steps;

pub use steps::Resources;

use super::input::VertexFetch;
use super::outline::Polygons;
use super::pipeline::{ALL_BINDINGS, Active};
use super::resources::{Numbers, misalignment};
use super::submit::Batch;
use super::{Drawing, Feed, Pass, Shape};
use crate::gl::state::program::Variant;
use crate::gl::state::query::QueryTarget;
use crate::gl::state::vertex::{Class, Provoking, RESTART};
use crate::gl::{Dirty, GlResult};
use crate::gpu::{self, Draw, MAX_FEEDBACK_BUFFERS};
use crate::shader::Stage;
use crate::shader::generate::{
    Record, Role, VERTICES_PER_POINT, VariantKey, WORK_GROUP_SIZE, Work,
};
use attributes::AttributeSource;
use steps::{Step, whole};

/// A longer draw is made in parts, each of which ends the render pass.
const MOST_WORDS_IN_A_PART: u32 = 4 << 20;
/// What every device can dispatch at once.
const MOST_THREADS: u32 = 65_535 * WORK_GROUP_SIZE;
/// The words that `work.glsl` names.
const HEADER_WORDS: usize = 12;

/// What all the parts of one draw have in common.
struct Job<'a> {
    batch: Batch<'a>,
    /// The stages, each time with the variant of one role.
    vertices: Active,
    geometry: Option<Active>,
    sources: Vec<AttributeSource>,
    /// The primitives of one instance, and the corners of each.
    primitives: u32,
    corners: u32,
    /// The place of the corners' vertex numbers, or 0 if they count up from `first_vertex`.
    indices: u32,
    first_vertex: u32,
    /// The geometry shader's invocations for each primitive, and the most vertices of each.
    invocations: u32,
    most_emitted: u32,
    feedback: Option<gpu::FeedbackTargets>,
    /// For each feedback buffer, the place and the length of its `Record::captured_words`.
    tables: [[u32; 2]; MAX_FEEDBACK_BUFFERS],
}

/// Where in the buffer each step leaves its results.
#[derive(Clone, Copy)]
struct Places {
    numbers: u32,
    attributes: u32,
    vertices: u32,
    emitted: u32,
    counts: u32,
    slots: u32,
    list: u32,
    end: u32,
}

fn record_words(active: &Active) -> u32 {
    active.variant.as_ref().map_or(0, |variant| variant.record_words)
}

fn groups(threads: u32) -> u32 {
    threads.div_ceil(WORK_GROUP_SIZE)
}

impl Job<'_> {
    /// The most primitives that can come of one.
    fn growth(&self) -> u32 {
        if self.geometry.is_some() { self.invocations * self.most_emitted } else { 1 }
    }

    /// The places for a part of so many primitives.
    fn places(&self, start: u32, primitives: u32) -> Places {
        let (corners, invocations) = (primitives * self.corners, primitives * self.invocations);
        let mut end = start;

        let sizes = [
            3 * corners,
            4 * self.sources.len() as u32 * corners,
            record_words(&self.vertices) * corners,
            self.geometry.as_ref().map_or(0, record_words) * invocations * self.most_emitted,
            invocations,
            invocations * self.most_emitted,
            primitives * self.growth(),
        ];
        let [numbers, attributes, vertices, emitted, counts, slots, list] = sizes.map(|size| {
            end += size;
            end - size
        });
        Places { numbers, attributes, vertices, emitted, counts, slots, list, end }
    }

    /// The place and the size of the last stage's records.
    fn records(&self, places: Places) -> [u32; 2] {
        match &self.geometry {
            Some(geometry) => [places.emitted, record_words(geometry)],
            None => [places.vertices, record_words(&self.vertices)],
        }
    }
}

/// [`Work::corner_order`] for primitives whose provoking vertex goes where the device looks for it.
fn corner_order(class: Class, provoking: Provoking) -> u32 {
    let corners = class.corners() as usize;
    let odd = match (class, provoking.last_in_gl) {
        (Class::Triangles, true) => [1, 0, 2],
        (Class::Triangles, false) => [0, 2, 1],
        _ => [0, 1, 2],
    };
    let mut fields = 0;
    for (parity, mut order) in [[0, 1, 2], odd].into_iter().enumerate() {
        order[..corners].rotate_right((provoking.last_in_gl != provoking.last_on_device).into());
        for (corner, place) in order[..corners].iter().enumerate() {
            fields |= (class.corners() - 1 - place) << (2 * (6 * parity + corner));
        }
    }
    fields
}

impl Drawing<'_> {
    pub(super) fn replays(&self, active: &Active) -> bool {
        active.pipeline.as_ref().is_some_and(|pipeline| pipeline.is_replayed)
            && self.draw.shape.feed != Feed::Pixels
    }

    pub(super) fn captures_by_computing(&self) -> bool {
        !self.setup.capabilities().transform_feedback
            && (self.feedback.is_capturing() || self.draw.capture.is_some())
    }

    /// Whether a query wants the primitives counted, and the device would not count them.
    pub(super) fn counts_generated(&self) -> bool {
        let has = self.setup.capabilities();
        let device_counts = has.transform_feedback
            && (has.primitives_generated_query
                || has.pipeline_statistics
                || self.feedback.is_capturing());
        !device_counts && self.queries.counts(QueryTarget::Generated) && self.draw.capture.is_none()
    }

    /// Does what the device cannot of the prepared draw. Returns whether that is still to be made.
    #[cold]
    pub(super) fn compute_draw(&mut self, indices: &[u32], batch: Batch) -> GlResult<bool> {
        let (shape, replays) = (self.draw.shape, self.draw.route.replays);
        let has_geometry = self.draw.drawn_stage(Stage::Geometry).is_some();
        let last = self.provoking().last_in_gl;
        let mut corners = Vec::new();
        for run in indices.split(|index| batch.numbers.indexed && *index == RESTART) {
            if has_geometry {
                shape.mode.list_primitives(run, last, &mut corners);
            } else {
                let provoking = Provoking { last_in_gl: last, last_on_device: last };
                shape.mode.assemble(
                    run,
                    shape.mode.assembled_topology(true),
                    provoking,
                    &mut corners,
                );
            }
        }
        if corners.is_empty() {
            return Ok(false);
        }
        if !has_geometry && !replays && !self.captures_by_computing() {
            let primitives = corners.len() as u64 / u64::from(self.draw.class.corners());
            self.queries.add_generated(primitives * u64::from(batch.draw.instances));
            return Ok(true);
        }
        self.debug
            .slow_path("the device lacks a stage of this draw, so compute shaders do its work");
        let result = self.compute_parts(&corners, batch);
        self.draw.computed.work = None;
        *self.dirty = Dirty::all();
        result?;
        Ok(!replays && !self.discards() && !self.prepare(shape)?.skip)
    }

    /// The current stages, with the variant that runs one of them as a compute shader.
    fn in_role(&self, role: Role) -> GlResult<Active> {
        let Some(Active { stages, providers, pipeline: Some(pipeline), key: Some(key), .. }) =
            self.draw.active.as_deref()
        else {
            bail!(InvalidOperation, "there is no program")
        };
        let VariantKey { samplers, clamp_vertex_color, .. } = *key;
        let key = VariantKey { role, samplers, clamp_vertex_color, ..VariantKey::default() };
        let variant = Some(pipeline.variant(stages, key, self.setup.device)?);
        Ok(Active { stages: stages.clone(), providers: *providers, variant, ..Active::default() })
    }

    /// Also appends to `words` what the CPU puts at the start of the buffer.
    fn plan_job<'a>(
        &mut self,
        corners: &[u32],
        batch: Batch<'a>,
        words: &mut Vec<u32>,
    ) -> GlResult<Job<'a>> {
        let vertices = self.in_role(Role::Vertices)?;
        let linked = |stage: Stage| vertices.stages[stage as usize].as_ref()?.stage(stage);
        let layout = linked(Stage::Geometry).map(|linked| &linked.shader.layout);
        let size = layout
            .and_then(|layout| layout.input_primitive)
            .map_or(self.draw.class.corners(), |input| input.vertices());
        let mut tables = [[0; 2]; MAX_FEEDBACK_BUFFERS];
        if let Some(record) = linked(Stage::Geometry).or(linked(Stage::Vertex)).map(Record::of) {
            for (buffer, table) in tables.iter_mut().enumerate() {
                let captured = record.captured_words(buffer);
                *table = [words.len() as u32, captured.len() as u32];
                words.extend(captured);
            }
        }
        let (mut indices, mut first_vertex) = (0, batch.draw.base_vertex as u32);
        if corners.windows(2).all(|pair| pair[0].wrapping_add(1) == pair[1]) {
            first_vertex = first_vertex.wrapping_add(corners[0]);
        } else {
            indices = words.len() as u32;
            words.extend(corners);
        }
        let ours = self.draw.capture.as_ref().map(|capture| &capture.targets);
        let feedback = ours.or(self.feedback.running().map(|running| &running.targets));
        let inputs =
            vertices.variant.as_deref().map_or(&[][..], |variant: &Variant| &variant.inputs);
        Ok(Job {
            feedback: feedback.filter(|_| self.captures_by_computing()).cloned(),
            geometry: layout.map(|_| self.in_role(Role::Geometry)).transpose()?,
            sources: VertexFetch!(self).attribute_sources(inputs, corners, &batch)?,
            primitives: corners.len() as u32 / size,
            corners: size,
            invocations: layout.map_or(0, |layout| layout.invocations.unwrap_or(1).max(1)),
            most_emitted: layout.and_then(|layout| layout.max_vertices).unwrap_or(0),
            batch,
            vertices,
            indices,
            first_vertex,
            tables,
        })
    }

    fn compute_parts(&mut self, corners: &[u32], batch: Batch) -> GlResult {
        let mut words = vec![0; HEADER_WORDS];
        let job = self.plan_job(corners, batch, &mut words)?;
        let total = u64::from(job.primitives) * u64::from(batch.draw.instances);
        let threads = job.corners.max(job.invocations).max(3 * job.growth());
        let most = (MOST_WORDS_IN_A_PART / job.places(0, 1).end).min(MOST_THREADS / threads);
        let part = total.min(most.max(1).into()) as u32;
        let places = job.places(words.len() as u32, part);
        let fits = places.end <= self.setup.capabilities().limits.storage_buffer_range / 4;
        ensure!(fits, OutOfMemory, "the draw has too many indices");
        let work = gpu::Buffer::unfilled(self.setup.device, 4 * places.end as usize)?;
        self.recorder.write_buffer(&work, 0, bytemuck::cast_slice(&words))?;
        self.draw.computed.work = Some(work);
        let (shape, route) = (self.draw.shape, self.draw.route);
        for first in (0..total).step_by(part as usize) {
            self.recorder.set_internal(true);
            let result =
                self.compute_part(&job, places, first, (total - first).min(part.into()) as u32);
            self.recorder.set_internal(false);
            result?;
            let passes = match route.polygons {
                _ if !route.replays || self.discards() => &[][..],
                Polygons::TwoSides => &[Pass::Side(0), Pass::Side(1)],
                _ => &[Pass::Whole],
            };
            for &pass in passes {
                self.replay(Shape { pass, ..shape }, places, job.records(places)[0])?;
            }
        }
        Ok(())
    }

    /// Works on `count` primitives from `first`, counted through all the instances.
    fn compute_part(&mut self, job: &Job, places: Places, first: u64, count: u32) -> GlResult {
        let (corners, invocations) = (count * job.corners, count * job.invocations);
        let Places { numbers, attributes, vertices, counts, slots, .. } = places;
        let [instance, primitive] =
            [first / u64::from(job.primitives), first % u64::from(job.primitives)];
        let parameters = [
            corners,
            numbers,
            job.corners,
            job.primitives,
            instance as u32,
            primitive as u32,
            job.indices,
            job.first_vertex,
            if job.geometry.is_some() { 0 } else { places.list },
        ];
        self.run_step(Step::Number, groups(corners), &parameters, &[])?;
        for (index, source) in (0..).zip(&job.sources) {
            let AttributeSource { ref buffer, offset, first, stride, divisor, format } = *source;
            let start = (offset.min(buffer.size()) as u32).wrapping_sub(first.wrapping_mul(stride));
            let (place, record) = (attributes + 4 * index, 4 * job.sources.len() as u32);
            let parameters = [
                corners,
                numbers,
                place,
                record,
                job.batch.draw.first_instance,
                start,
                stride,
                divisor,
            ];
            self.run_step(
                Step::Fetch,
                groups(corners),
                &[&parameters[..], &format].concat(),
                &[whole(Some(buffer))],
            )?;
        }
        let work = Work {
            numbers,
            counts,
            slots,
            base_vertex: job.batch.draw.base_vertex,
            ..Work::default()
        };
        self.run_stage(
            job,
            &job.vertices,
            Work { items: corners, inputs: attributes, outputs: vertices, ..work },
        )?;
        if let Some(geometry) = &job.geometry {
            self.run_stage(
                job,
                geometry,
                Work { items: invocations, inputs: vertices, outputs: places.emitted, ..work },
            )?;
        }
        self.settle_and_capture(job, places, count)
    }

    fn run_stage(&mut self, job: &Job, active: &Active, work: Work) -> GlResult {
        let Some(variant) = &active.variant else { return Ok(()) };
        self.draw.numbers = job.batch.numbers;
        self.draw.numbers.step.work = work;
        self.recorder.set_program(&variant.program);
        self.bind_resources(active, ALL_BINDINGS)?;
        Ok(self.recorder.dispatch([groups(work.items), 1, 1])?)
    }

    /// The vertices that a replay draws for each primitive.
    fn drawn_corners(&self) -> u32 {
        if self.draw.detours.points { VERTICES_PER_POINT } else { self.draw.class.corners() }
    }

    fn settle_and_capture(&mut self, job: &Job, places: Places, count: u32) -> GlResult {
        let (class, most) =
            (self.draw.class, self.setup.capabilities().limits.storage_buffer_range);
        let targets = job.feedback.as_ref().map_or(&[][..], |feedback| &feedback.buffers);
        let (mut strides, mut sizes) = ([0; MAX_FEEDBACK_BUFFERS], [0; MAX_FEEDBACK_BUFFERS]);
        for (index, [_, words]) in job.tables.into_iter().enumerate().take(targets.len()) {
            strides[index] = 4 * words * class.corners();
            let size = targets[index].as_ref().map_or(0, |(_, range)| range.len());
            sizes[index] = size.min(most as usize - 256) as u32;
        }
        let tally = self.queries.tally_buffer(self.setup.device)?;
        let is_written = !targets.is_empty()
            && self.draw.capture.is_none()
            && self.queries.counts(QueryTarget::Written);
        let [items, counts] = match job.geometry {
            Some(_) => [count * job.invocations, places.counts],
            None => [count, 0],
        };
        let parameters = [
            items,
            counts,
            places.slots,
            job.most_emitted,
            places.list,
            class.corners(),
            self.drawn_corners(),
            self.counts_generated().into(),
            is_written.into(),
        ];
        let buffers = [
            whole(job.feedback.as_ref().map(|feedback| &feedback.counters)),
            whole(tally.as_ref()),
        ];
        self.run_step(Step::Settle, 1, &[&strides[..], &sizes, &parameters].concat(), &buffers)?;

        let last = self.provoking().last_in_gl;
        let order = corner_order(class, Provoking { last_in_gl: last, last_on_device: last });
        let [records, record_words] = job.records(places);
        for ((index, target), [table, words]) in (0..).zip(targets).zip(job.tables) {
            let Some((buffer, range)) = target else { continue };
            let skipped = misalignment(self.setup, range.start);
            let parameters = [
                index,
                skipped as u32 / 4,
                words,
                table,
                records,
                record_words,
                places.list,
                class.corners(),
                order,
            ];
            let target = Some((buffer, range.start - skipped..range.end));
            self.run_step(
                Step::Capture,
                groups(count * job.growth() * class.corners()),
                &parameters,
                &[target],
            )?;
        }
        Ok(())
    }

    /// Draws the listed primitives: once for each layer, if vertex shaders cannot choose one.
    fn replay(&mut self, shape: Shape, places: Places, records: u32) -> GlResult {
        *self.dirty = Dirty::all();
        self.prepare(shape)?;
        let Some(Active { pipeline: Some(pipeline), variant: Some(variant), .. }) =
            self.draw.active.as_deref()
        else {
            return Ok(());
        };
        let last = self.provoking().last_in_gl;
        let provoking = Provoking {
            last_in_gl: last,
            last_on_device: last && !self.must_move_provoking_vertex(variant),
        };
        let layers = self.framebuffers.targets.layers.max(1);
        let by_layer =
            pipeline.picks_layer && layers > 1 && !self.setup.capabilities().viewport_index_layer;
        let mut numbers = Numbers::default();
        numbers.step.work = Work {
            numbers: places.numbers,
            outputs: records,
            list: places.list,
            corners: self.drawn_corners(),
            corner_order: corner_order(self.draw.class, provoking),
            last_layer: layers - 1,
            ..Work::default()
        };
        let class = if self.draw.detours.points { Class::Triangles } else { self.draw.class };
        let assembly = gpu::InputAssembly { topology: class.list_topology(), ..Default::default() };
        self.recorder.set_input_assembly(assembly);
        for layer in 0..if by_layer { layers } else { 1 } {
            if by_layer {
                self.recorder
                    .set_render_targets(&self.framebuffers.targets.layer(layer)?.render_targets()?);
            }
            numbers.step.work.layer = layer;
            self.set_draw_numbers(numbers)?;
            self.record(Draw::new(0, 1), false)?;
        }
        Ok(())
    }

    pub(super) fn record_replay(&mut self) -> GlResult {
        let Some(buffer) = &self.draw.computed.work else { return Ok(()) };
        let draw = gpu::IndirectDraw {
            indexed: false,
            buffer,
            offset: 0,
            stride: 0,
            count: 1,
            count_buffer: None,
        };
        Ok(self.recorder.draw_indirect(&draw)?)
    }
}
