/* The entry points of d3d12.dll. vkd3d's COM methods already follow Windows' calling convention,
   so it only needs Windows' events, and threads that Wine knows of. */

#include <stdlib.h>
#include <vkd3d.h>

typedef unsigned (WINAPI *thread_entry)(void *);
HANDLE WINAPI CreateThread(void *, size_t, thread_entry, void *, unsigned, unsigned *);
unsigned WINAPI WaitForSingleObject(HANDLE, unsigned);
int WINAPI CloseHandle(HANDLE);
int WINAPI SetEvent(HANDLE);

struct job {
    PFN_vkd3d_thread work;
    void *argument;
};

static unsigned WINAPI run_job(void *allocated) {
    struct job job = *(struct job *)allocated;
    free(allocated);
    job.work(job.argument);
    return 0;
}

static void *create_thread(PFN_vkd3d_thread work, void *argument) {
    struct job *job = malloc(sizeof *job);
    if (!job) return NULL;
    job->work = work;
    job->argument = argument;
    HANDLE thread = CreateThread(NULL, 0, run_job, job, 0, NULL);
    if (!thread) free(job);
    return thread;
}

static HRESULT join_thread(void *thread) {
    const unsigned forever = ~0u;
    return WaitForSingleObject(thread, forever) == 0 && CloseHandle(thread) ? S_OK : E_FAIL;
}

static HRESULT signal_event(HANDLE event) {
    return SetEvent(event) ? S_OK : E_FAIL;
}

/* The Vulkan driver in the environment decides the device, so the adapter is not needed. */
HRESULT WINAPI export_D3D12CreateDevice(IUnknown *adapter, D3D_FEATURE_LEVEL level, REFIID iid,
                                        void **device) {
    struct vkd3d_application_info application = {
        .type = VKD3D_STRUCTURE_TYPE_APPLICATION_INFO,
        .api_version = VKD3D_API_VERSION_1_14,
    };
    struct vkd3d_instance_create_info instance = {
        .type = VKD3D_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .next = &application,
        .pfn_signal_event = signal_event,
        .pfn_create_thread = create_thread,
        .pfn_join_thread = join_thread,
        .wchar_size = 2,
    };
    struct vkd3d_device_create_info info = {
        .type = VKD3D_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .minimum_feature_level = level,
        .instance_create_info = &instance,
    };
    return vkd3d_create_device(&info, iid, device);
}

/* libvkd3d-utils has these as Windows declares them, so the arguments pass through untouched. */
#define FORWARD(name) __asm__(".text; .globl export_" #name "; export_" #name ": jmp " #name "@PLT")
FORWARD(D3D12GetDebugInterface);
FORWARD(D3D12SerializeRootSignature);
FORWARD(D3D12SerializeVersionedRootSignature);

int WINAPI DllMain(void *module, unsigned reason, void *reserved) {
    return 1;
}
