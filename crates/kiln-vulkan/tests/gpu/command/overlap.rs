//! Draws that write storage, with and without waiting for each other.

use crate::support::*;

const COUNTS: &str = "
    @group(0) @binding(0) var<storage, read_write> count: atomic<u32>;
    fn counted() -> vec4f { atomicAdd(&count, 1u); return vec4f(1); }";
const READS: &str = "@group(0) @binding(0) var<storage> count: u32;";

#[gpu_test]
fn draws_that_may_overlap_share_a_scope_and_a_reader_still_waits(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let counts = painter(&gpu, COUNTS, "counted()")?;
    let reads = painter(&gpu, READS, "vec4f(0, f32(count == 6u), 0, 1)")?;
    // Whether the first three draws and the next three may overlap, and the scopes that takes.
    for (may_overlap, scopes) in [([false, false], 6), ([true, true], 1), ([true, false], 4)] {
        let count = gpu.buffer_from("count", BufferKind::Storage, &[0_u32])?;
        let row = draw_row(&gpu, 2, |pass| {
            pass.bind(&counts)?;
            pass.buffer(0, &count)?;
            for may_overlap in may_overlap {
                pass.set_overlapping_writes(may_overlap);
                (0..3).try_for_each(|_| dab(pass, 0))?;
            }
            assert_eq!(pass.stats().scopes, scopes);
            pass.bind(&reads)?;
            dab(pass, 1)?;
            assert_eq!(pass.stats().scopes, scopes + 1);
            Ok(())
        })?;
        assert_row(&row, &[WHITE, GREEN]);
    }
    Ok(())
}
