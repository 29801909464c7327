# shellcheck shell=bash
# Bash completion for glv-check and glv-record. It asks the program for its options, models and workloads, so it is
# never out of date.

# Prints what may follow WORD on PROGRAM's command line, or fails if that is a file.
_glv_choices() {
    local program=$1 word=$2 current=$3
    case $word in
    -l | --level) echo gl gl-session gl-literal linearizable ;;
    --color) echo auto always never ;;
    -m | --model)
        [[ $current != [./~]* && $current != */* ]] &&
            "$program" --list-models | sed -n 's/ (also \(.*\))$/ \1/; /^[a-z]/p'
        ;;
    *)
        local help argument
        help=$("$program" --help)
        argument=$(sed -En 's/^ +((-.), )?(--[a-z-]+) ([A-Z/]+) .*/\4 \2 \3/p' <<<"$help" |
            awk -v word="$word" '$2 == word || $3 == word { print $1 }')
        if [[ $argument ]]; then
            [[ $argument != FILE ]]
        elif [[ $current == -* ]]; then
            sed -En 's/^ +(-., )?(--[a-z-]+).*/\2/p' <<<"$help"
        else
            [[ $program == *glv-record ]] && "$program" --list | cut -d' ' -f1
        fi
        ;;
    esac
}

_glv_complete() {
    local program=${1/#\~\//$HOME/} current=$2 word=$3 choices
    # Bash splits --level=gl into three words.
    if [[ $word == = ]]; then
        word=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    COMPREPLY=()
    if choices=$(_glv_choices "$program" "$word" "$current" 2>/dev/null); then
        mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
    else
        compopt -o default 2>/dev/null
    fi
    return 0
}

complete -F _glv_complete glv-check glv-record
