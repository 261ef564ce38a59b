//! Functions of extensions that we do not offer. Other libGLs export them, so some programs link
//! them directly and would not start without the names. `glXGetProcAddress` does not find them.

macro_rules! absent {
    ($($name:ident)+) => {$(
        export! {
            #[allow(non_snake_case)]
            fn $name() -> usize {
                crate::config::settings();
                crate::log::warning!("{} belongs to an extension that is not offered", stringify!($name));
                0
            }
        }
    )+};
}

absent! {
    glXAllocateMemoryNV glXFreeMemoryNV glXCopyImageSubDataNV glXDelayBeforeSwapNV
    glXBindSwapBarrierNV glXJoinSwapGroupNV glXQueryFrameCountNV glXQueryMaxSwapGroupsNV
    glXQuerySwapGroupNV glXResetFrameCountNV
    glXBindSwapBarrierSGIX glXJoinSwapGroupSGIX glXQueryMaxSwapBarriersSGIX
    glXBindChannelToWindowSGIX glXChannelRectSGIX glXChannelRectSyncSGIX glXQueryChannelDeltasSGIX
    glXQueryChannelRectSGIX
    glXCushionSGI glXGetRefreshRateSGI glXGetTransparentIndexSUN
    glXFreeContextEXT glXGetContextIDEXT glXImportContextEXT glXQueryContextInfoEXT
    glXCreateGLXPixmapMESA glXGetAGPOffsetMESA glXReleaseBuffersMESA
    glXSet3DfxModeMESA
}
