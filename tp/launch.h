/*
 * How the profiler is loaded and told what to do: the contract between it and the command.
 *
 * The runtime picks a profiler's slot before the profiler can read any option, so each slot has a CLSID.
 *   callbacks      the main slot
 *   events, off    a notification slot
 *   auto           a notification slot, and at start-up the main slot too if that is free.
 *                  The instance that is loaded first works, and the other declines.
 */
#ifndef PAUSETRACE_TP_LAUNCH_H
#define PAUSETRACE_TP_LAUNCH_H

#define PROFILER_LIBRARY "libpausetrace-profiler.so"
#define PROFILER_MAIN_CLSID "{6B1F0A52-93C4-4E7D-8A21-5D0C7E49B301}"
#define PROFILER_NOTIFICATION_CLSID "{6B1F0A52-93C4-4E7D-8A21-5D0C7E49B302}"

/*
 * .NET 6 to 10 count their notification profilers one short for each main profiler that they unload, and call
 * none while the count is not positive. So:
 *   - At start-up beside another main profiler, which may decline, list this one first. It does nothing.
 *   - If an attach succeeds and no thread named "pausetrace" has appeared by the reply, attach again. The
 *     instance that was not called stays loaded, does nothing, and makes up the count.
 *   - After a recording in the main slot, later ones use that slot too: see PROFILER_E_USE_MAIN.
 */
#define PROFILER_PLACEHOLDER_CLSID "{6B1F0A52-93C4-4E7D-8A21-5D0C7E49B303}"

/*
 * The options, in this variable at start-up and as the client data of an attach, are NAME=VALUE pairs
 * with commas between them. Unknown names are skipped.
 *   ranges=auto|callbacks|events|off    auto by default
 *   joins=auto|on|off                   auto by default: on, until they prove costly
 *   range_limit=on|off                  on by default: the runtime may leak 16 MiB for ranges, and no more
 *   range_cost=any|low                  any by default; low takes ranges only while they cost little
 *   types=on|off                        on by default: sample the types of survivors
 *   stacks=on|off                       on by default: take managed stacks
 *   allocations=on|off                  off by default: sample allocations, and name pinned types
 *   recording=TAG                       eight hex digits below 80000000: the high half of each event's
 *                                       `process` field
 *
 * An attached profiler detaches by itself, within about a second, once no started session takes its
 * pausetrace:process and pausetrace:suspend_begin events; a session that filters them out does not count.
 * So start the session first. It then needs no word from the recorder to leave the process as it was.
 * A thread named "pausetrace" lives until it has left.
 */
#define PROFILER_OPTIONS_VARIABLE "PAUSETRACE_OPTIONS"

/* The HRESULTs with which the profiler itself refuses an attach. */
#define PROFILER_E_ACTIVE 0x8013136AU    /* It is tracing already; also the runtime's "slot taken". */
#define PROFILER_E_DETACHING 0xA0500002U /* It is still leaving: try again in a moment. */
#define PROFILER_E_USE_MAIN 0xA0500003U  /* Attach again with the main CLSID and the same options. */

#endif
