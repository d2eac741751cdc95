/* The subcommands. Each takes the arguments from its own name on, and returns the exit status. */
#ifndef PAUSETRACE_CLI_COMMANDS_COMMANDS_H
#define PAUSETRACE_CLI_COMMANDS_COMMANDS_H

int command_record(int argc, char **argv);
int command_watch(int argc, char **argv);
int command_env(int argc, char **argv);
int command_ps(int argc, char **argv);
int command_doctor(int argc, char **argv);

int command_report(int argc, char **argv);
int command_timeline(int argc, char **argv);
int command_follow(int argc, char **argv);

#endif
